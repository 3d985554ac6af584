"""The subscriptions of each session. They end with its connection."""

from collections.abc import Callable, Iterator
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import Tag
from gateway.translate.member_session import MemberSession
from gateway.translate.router import LONGEST_ID
from venue.common.refusal import Reason, Refusal

# SubscriptionRequestType (263)
SUBSCRIBE: Final = "1"
UNSUBSCRIBE: Final = "2"


class Subscriptions:
    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._ends: dict[MemberSession, dict[tuple[int, str], tuple[int, list[Callable[[], object]]]]] = {}

    def begin(
        self, session: MemberSession, message: Message, id_tag: int, count: int
    ) -> list[Callable[[], object]] | None:
        """For a request with updates: the list in which its owner puts one way to end each of its `count` parts."""
        key = id_tag, message.get(id_tag)
        if len(key[1]) > LONGEST_ID:
            raise Refusal(Reason.OTHER, f"the request's id may have {LONGEST_ID} characters")
        if message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) != SUBSCRIBE:
            return None
        own = self._ends.setdefault(session, {})
        if key in own:
            raise Refusal(Reason.DUPLICATE, "a live subscription has this id")
        if session.subscriptions + count > self._limit:
            raise Refusal(Reason.LIMIT, f"a session may follow {self._limit} instruments in all: unsubscribe first")
        session.subscriptions += count
        own[key] = count, []
        return own[key][1]

    def ended(self, session: MemberSession, message: Message, id_tag: int) -> bool:
        """Ends a subscription, if that is what the message asks."""
        if message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) != UNSUBSCRIBE:
            return False
        if (id_tag, message.get(id_tag)) not in self._ends.get(session, {}):
            raise Refusal(Reason.NOT_FOUND, "no live subscription has this id")
        self.end(session, id_tag, message.get(id_tag))
        return True

    def end(self, session: MemberSession, id_tag: int, request_id: str) -> None:
        """Empties the subscription's list, which tells an owner that is still filling it to stop."""
        count, ends = self._ends[session].pop((id_tag, request_id))
        session.subscriptions -= count
        while ends:
            ends.pop()()

    def end_all(self, session: MemberSession) -> None:
        session.subscriptions = 0
        for _, ends in self._ends.pop(session, {}).values():
            for end in ends:
                end()


def is_unsubscription(message: Message) -> bool:
    return message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) == UNSUBSCRIBE


class Followers:
    """Who follows each topic, with the id of the request."""

    def __init__(self) -> None:
        self._by_topic: dict[str, dict[tuple[MemberSession, str], str]] = {}  # to its address

    def add(self, topic: str, session: MemberSession, request_id: str) -> Callable[[], object]:
        followers = self._by_topic.setdefault(topic, {})
        followers[session, request_id] = session.fix.address
        return lambda: followers.pop((session, request_id))

    def of(self, topic: str) -> Iterator[tuple[MemberSession, str]]:
        """What is written to each, in its turn, goes to the address from which it subscribed."""
        for (session, request_id), address in list(self._by_topic.get(topic, {}).items()):
            with session.fix.answering(address):
                yield session, request_id

    def topics(self) -> list[str]:
        return [topic for topic, followers in self._by_topic.items() if followers]
