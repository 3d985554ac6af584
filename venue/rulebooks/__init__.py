"""One module a market: the figures and policies that its rulebook sets."""

from venue.reference.rulebook import Rulebook
from venue.rulebooks.aiaf import AIAF_BLIND, AIAF_MATADOR
from venue.rulebooks.cimd import CIMD
from venue.rulebooks.marf import MARF
from venue.rulebooks.medip import MEDIP
from venue.rulebooks.meff import MEFF
from venue.rulebooks.send import SEND

RULEBOOKS: dict[str, Rulebook] = {
    rules.name: rules for rules in (SEND, MARF, MEDIP, AIAF_BLIND, AIAF_MATADOR, CIMD, MEFF)
}
