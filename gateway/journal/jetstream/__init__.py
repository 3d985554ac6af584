"""The journal on NATS JetStream, for failover.

One stream holds the batches and the lease. Every append states the sequence that it expects, so whoever appends last
is the leader, and nobody else can append after it without first reading what it wrote. JetStream does the consensus.
"""

from importlib.util import find_spec

from gateway.common.errors import LonjaError


def require_nats() -> None:
    if find_spec("nats") is None:
        raise LonjaError(
            "--journal needs the package nats-py: install Lonja with its extra, as `pip install '.[nats]'`"
        )
