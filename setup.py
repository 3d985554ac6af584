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
HOT = {
    "gateway/acceptor": "sender",
    "gateway/common": "clock runtime",
    "gateway/fix": (
        "builder byte_ops charset dictionary dictionary_filter faults framing message parser structure tags "
        "timestamps tokens values writer"
    ),
    "gateway/fix/session": "address buffer connection context gap header heartbeats outbox resend session states",
    "gateway/journal": "batch id_filter lookup order_json",
    "gateway/sequencer": "core engine",
    "gateway/translate": (
        "deal_text executions feed fields instruments market_data member_session order_yields orders parties "
        "proposals reading rfq router trade_capture"
    ),
    "venue": "venue",
    "venue/common": "refusal side units",
    "venue/market": (
        "checks clock context day depth firms gate hooks listing listings markets numbering order_book output "
        "schedule value_dates"
    ),
    "venue/model": "band listed_instrument order order_commands store",
    "venue/post_trade": "official_prices register",
    "venue/pricing": "coupons pricer yields",
    "venue/queries": "firms instruments root",
    "venue/reference": "market",
    "venue/trading/book": "average blotter entry matching",
    "venue/trading/quotes": "acceptances obligations proposals",
}


def extensions() -> list[Extension]:
    if COMPILE == "no" or "editable_wheel" in sys.argv:  # a compiled module would hide later edits to its source
        return []
    from mypyc.build import mypycify

    # The libraries are not installed while the wheel is built, and the hot modules only call them.
    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    paths = [f"{package}/{name}.py" for package, names in HOT.items() for name in names.split()]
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
