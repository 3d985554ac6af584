"""SEND Smart 4.3.1.1 written as plainly as it can be: one list in order of arrival, sorted whenever it is needed."""

from dataclasses import dataclass, replace


@dataclass
class Entry:
    name: int
    member: str
    buys: bool
    price: int
    leaves: int
    dated: bool = False
    filled: int = 0


class NaiveBook:
    def __init__(self, in_yield, self_trade):
        """`self_trade` gives each member's choice: allow, cancel_incoming or cancel_resting."""
        self.in_yield, self.self_trade = in_yield, self_trade
        self.resting, self.trades = [], []

    def worth(self, entry):
        return -entry.price if self.in_yield else entry.price

    def queue(self, buys):
        side = [entry for entry in self.resting if entry.buys == buys]
        return sorted(side, key=lambda entry: -self.worth(entry) if buys else self.worth(entry))

    def enter(self, entry, minimum=0, rests=True):
        """Tries the order, and puts everything back if it did not reach its minimum."""
        before = [replace(each) for each in self.resting], list(self.trades)
        stopped = self._trade(entry)
        if entry.filled < minimum:
            self.resting, self.trades = before
        elif entry.leaves and rests and not stopped:
            self.resting.append(entry)

    def _trade(self, entry):
        for other in self.queue(not entry.buys):
            buy, sell = (entry, other) if entry.buys else (other, entry)
            if not entry.leaves or self.worth(buy) < self.worth(sell):
                break
            choice = self.self_trade[entry.member] if other.member == entry.member else "allow"
            if choice == "cancel_incoming":
                return True
            if choice == "allow":
                quantity = min(entry.leaves, other.leaves)
                self.trades.append((buy.name, sell.name, quantity, other.price))
                for each in (entry, other):
                    each.leaves, each.filled = each.leaves - quantity, each.filled + quantity
            if choice == "cancel_resting" or not other.leaves:
                self.cancel(other)
        return False

    def replace(self, entry, quantity, price):
        keeps_its_place = price == entry.price and quantity <= entry.filled + entry.leaves
        entry.price, entry.leaves = price, quantity - entry.filled
        if not keeps_its_place:
            self.cancel(entry)
            self.enter(entry)

    def cancel(self, entry):
        self.resting.remove(entry)

    def close(self):
        self.resting = [entry for entry in self.resting if entry.dated]

    def depth(self, buys):
        levels = {}
        for entry in self.queue(buys):
            levels.setdefault(entry.price, []).append(entry.leaves)
        return [(price, sum(sizes), len(sizes)) for price, sizes in levels.items()]
