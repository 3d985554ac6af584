"""What the demo prints once it is open."""

from collections.abc import Sequence

from gateway.common.passwords import SAMPLE_SUFFIX
from gateway.common.resources import fix_specs
from gateway.config.settings import OperatorRole
from gateway.member.demo.robot import Robot, Simulation
from gateway.member.spelling import own_command
from gateway.node.node import Node


def welcome(node: Node, simulation: Simulation, robots: Sequence[Robot], usual_port: int, keeps_data: bool) -> str:
    config = node.config
    operator = next(name for name, each in config.operators.items() if each.role is OperatorRole.SUPERVISOR)
    brokers = [name for name, each in config.operators.items() if each.role is OperatorRole.BROKER]
    logins = ", or ".join(f"{name} / {name}{SAMPLE_SUFFIX}" for name in (operator, *brokers))
    simulated = ", ".join(dict.fromkeys(robot.firm for robot in robots))
    sessions = [("SenderCompID", "Version", "Kind", "Username", "Password")] + [
        (each.comp_id, each.version, each.kind.replace("_", " "), each.username, each.username + SAMPLE_SUFFIX)
        for each in config.sessions.values()
        if simulation.free_firm in ("", each.participant)
    ]
    port = "" if node.fix.port == usual_port else f" --port {node.fix.port}"
    commands = {f"{own_command()} client {words}{port}": why for words, why in simulation.suggestions.items()}
    width = max(map(len, commands))
    lines = [
        "Lonja is open. Its firms and instruments are fictional.",
        f"Simulated members are trading: {simulated}." if robots else "This sample has no simulated members.",
        "",
        f"  Console       http://{node.http.host}:{node.http.port}/  (sign in: {logins})",
        f"  FIX           {node.fix.host}:{node.fix.port}  (TargetCompID {config.comp_id})",
        f"  Dictionaries  {fix_specs()}",
        f"  Data          {node.data}" + ("" if keeps_data else "  (removed on exit)"),
        "",
        f"You are the member {simulation.free_firm}:" if simulation.free_firm else "The sessions:",
        "",
        *("  {:13} {:11} {:12} {:10} {}".format(*row) for row in sessions),
        "",
        "Try these in another terminal:",
        "",
        *(f"  {command:{width}}  # {why}" for command, why in commands.items()),
        "",
        *([simulation.advice] if simulation.advice else []),
        "Ctrl-C stops the venue.",
    ]
    return "\n".join(lines)
