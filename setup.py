"""Compiles the hot modules where a C compiler is at hand, and carries the samples and dictionaries into the wheel.

LONJA_COMPILE=no skips the compiler, and LONJA_COMPILE=yes makes its failure an error.
"""

import os
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

DATA = {"gateway.data.config": "config", "gateway.data.fix_specs": "fix_specs"}
COMPILE = os.environ.get("LONJA_COMPILE", "")

# A module that defines a msgspec record cannot be listed: mypyc drops the annotations that msgspec reads.
HOT = """
    gateway/acceptor/sender gateway/common/clock gateway/sequencer/core gateway/sequencer/engine gateway/common/runtime
    gateway/fix/builder gateway/fix/byte_ops gateway/fix/charset gateway/fix/dictionary
    gateway/fix/dictionary_filter gateway/fix/faults gateway/fix/framing gateway/fix/message gateway/fix/parser
    gateway/fix/structure gateway/fix/tags gateway/fix/timestamps gateway/fix/tokens gateway/fix/values
    gateway/fix/writer
    gateway/fix/session/address gateway/fix/session/buffer gateway/fix/session/connection gateway/fix/session/context
    gateway/fix/session/gap gateway/fix/session/header gateway/fix/session/heartbeats gateway/fix/session/outbox
    gateway/fix/session/resend gateway/fix/session/session gateway/fix/session/states
    gateway/journal/order_json
    gateway/journal/batch gateway/journal/id_filter gateway/journal/lookup
    gateway/translate/deal_text gateway/translate/executions gateway/translate/order_yields
    gateway/translate/instruments gateway/translate/parties gateway/translate/reading
    gateway/translate/feed gateway/translate/fields gateway/translate/market_data
    gateway/translate/proposals gateway/translate/rfq
    gateway/translate/orders gateway/translate/member_session gateway/translate/router gateway/translate/trade_capture
    venue/market/band venue/market/firms venue/market/context venue/market/listing venue/common/refusal venue/market/schedule venue/common/side venue/common/units venue/venue
    venue/market/day venue/model/store venue/trading/book/blotter venue/market/order_book venue/trading/book/entry venue/model/order
    venue/trading/book/matching
    venue/post_trade/official_prices venue/market/gate venue/trading/book/average venue/model/order_commands
    venue/post_trade/register venue/pricing/coupons venue/pricing/pricer venue/pricing/yields
    venue/trading/quotes/acceptances venue/trading/quotes/obligations venue/trading/quotes/proposals venue/reference/market
"""


def extensions() -> list[Extension]:
    if COMPILE == "no" or "editable_wheel" in sys.argv:  # a compiled module would hide later edits to its source
        return []
    from mypyc.build import mypycify

    # The libraries are not installed while the wheel is built, and the hot modules only call them.
    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    paths = [f"{name}.py" for name in HOT.split()]
    modules = mypycify([*flags, *paths], opt_level="2", debug_level="0", group_name="lonja")
    if sys.platform == "linux":  # otherwise each call goes through the linker's table, and none can be inlined
        for module in modules:
            module.extra_compile_args = [*module.extra_compile_args, "-fno-semantic-interposition", "-fno-plt"]
    return modules


class BuildIfPossible(build_ext):
    """All the compiled modules or none, since they call each other directly."""

    def run(self) -> None:
        try:
            super().run()
        except Exception as error:
            if COMPILE == "yes":
                raise
            print(f"warning: Lonja will run on the slow path, because it could not be compiled: {error}")
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions.clear()


setup(
    packages=[*find_packages(include=["venue*", "gateway*"]), *DATA],
    package_dir=DATA,
    package_data={"": ["**/*.csv", "**/*.toml", "**/*.xml", "**/*.txt", "static/**/*"]},
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildIfPossible},
)
