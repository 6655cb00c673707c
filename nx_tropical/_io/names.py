"""What the usual names of columns say about them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeAlias

from .._observations.provenance import is_ours

NamePairs: TypeAlias = Sequence[tuple[str, str]]


def _pairs(text: str) -> list[tuple[str, str]]:
    return [(first, second) for first, second in (pair.split(":") for pair in text.split())]


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


INDIVIDUALS = _set("id node vertex ind indiv individual animal actor name person member subject")
#: Roles that give an edge a direction.
ONE_WAY_ENDS = _pairs(
    """winner:loser winnerid:loserid dominant:subordinate aggressor:victim aggressor:recipient
    aggressor:receiver prey:predator resource:consumer sender:receiver sender:recipient
    actor:receiver actor:recipient giver:receiver initiator:recipient initiator:receiver
    groomer:groomee donor:recipient"""
)
#: Two kinds of node.
TWO_MODE_ENDS = _pairs(
    """plant:pollinator plant:insect plant:visitor plant:herbivore plant:frugivore plant:disperser
    plant:animal flower:visitor lower:higher host:parasite host:parasitoid"""
)
NUMBERED_ENDS = [
    (stem + a, stem + b) for stem in sorted({*INDIVIDUALS, "var"}) for a, b in ("12", "ab", "ij")
]
ENDS = [
    *_pairs(
        """source:target from:to src:dst src:dest src:tgt sourceid:targetid fromid:toid
        fromnode:tonode fromnodeid:tonodeid source:destination origin:destination"""
    ),
    *ONE_WAY_ENDS,
    *_pairs("ego:alter focal:partner focal:neighbour focal:neighbor tail:head"),
    *TWO_MODE_ENDS,
    *NUMBERED_ENDS,
]
#: These are also labels, so they do not make a row a header.
SHORT_ENDS = _pairs("u:v i:j v1:v2 x1:x2")

#: A name of the first rank beats any of the second.
WEIGHTS = (
    _set("weight weights edgeweight wt"),
    _set("w value count counts n freq frequency strength duration"),
)
#: Words for what can be added up over the rows of a log.
AMOUNTS = _set(
    """count counts freq frequency duration dur seconds secs minutes mins hours visits contacts
    interactions events bouts times total amount abundance"""
)
NUMBER_OF = re.compile(r"(n|no|num|number)(\W|_|$)", re.I)
#: Words for other measurements, which are no nodes.
MEASURES = _set("rating score rate index distance proportion overlap similarity sri hwi")
EFFORTS = _set("effort samplingeffort observationeffort obseffort obseff")
TIMES = _set("timestamp date datetime day week month year hour minute start end stop when")
GROUPS = _set("group groups sighting scan flock party event survey encounter gathering")
#: Words for where and how a row was recorded, or for what an individual is like.
CIRCUMSTANCES = GROUPS | _set(
    """site place location plot nest colony transect lat lon long latitude longitude season period
    session trial replicate observer reference citation sex age rank mass behaviour behavior
    layer wave code type class category note notes remark remarks comment comments"""
)
#: Words that leave a circumstance one, as in "site no" and "sex actor".
QUALIFIERS = (
    INDIVIDUALS | _set("no nr num number size study") | {role for pair in ENDS for role in pair}
)
#: Words of GPS fixes and of tag readers, whose logs say where an individual was and not with whom.
PLACES = _set(
    "lat latitude lon long longitude easting northing utm antenna reader logger feeder station"
)
IDENTIFIERS = _set("id key label networkxkey edgeid index")
STRATA = _set("layer wave")  # a table with such a column holds several networks
KINDS_OF_TIE = _set("year behaviour behavior type relation interaction class network")
#: Words for the occasions of one study, and for remarks.
SAMPLING = GROUPS | _set(
    """site place location plot transect walk session round trial replicate observer weather time
    day month season period id note notes remark remarks comment comments reference citation"""
)
#: Words for what has one value for a pair, however often it is listed.
LENGTHS = _set("distance dist length km miles metres meters cost travel")
#: Words for kinds of node. Two columns with different ones number different things.
KINDS_OF_NODE = _set(
    """user customer person student reader author site plant host item movie film product book song
    track paper course species insect pollinator parasite event venue"""
)
#: What stands in a column of species for one that has no name.
PLACEHOLDER = re.compile(
    r"no name|unknown|unidentified|undetermined|indet\b|^others?$|^spp?\.?$", re.I
)
#: The label of a row or column of sample sizes beside a web.
SAMPLE_SIZE = re.compile(
    r"(num|no|nr|numbers?|n)\W+of\b|.*\b(sampled|examined|dissected|analy[sz]ed|sample.?size)\b"
    r"|\W*(abundances?|frequency of \w+|(sampling )?effort)\W*$",
    re.I,
)
DRAWS = _set("draw drawn isdraw tie tied undecided")
OUTCOMES = _set("outcome result win won wins winner wonby")
TOTALS = _set("total totals sum grandtotal")


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def stem(name: str) -> str:
    """What "Bird3" and "bird_4" share, or "id_a" and "id_b"."""
    return plain(re.sub(r"\d+$|(?<=[\W_])[a-zA-Z]$|(?<=[a-z])[A-Z]$", "", name))


def words(name: str) -> set[str]:
    """The words of names such as ``start_time``, ``start.time`` and ``StartTime``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return set(re.findall(r"[^\W\d_]{2,}", spaced))


def find_ends(header: Sequence[str], pairs: NamePairs = ENDS) -> tuple[int, int] | None:
    """The positions of the first pair of names that the header has, singular or plural."""
    places: dict[str, int] = {}
    for place, name in enumerate(map(plain, header)):
        places.setdefault(name, place)
    for name, place in list(places.items()):
        if len(name) > 4:
            places.setdefault(re.sub(r"(s|species|sp|taxon|name)$", "", name), place)
    return next(((places[a], places[b]) for a, b in pairs if a in places and b in places), None)


def are_two_kinds(first: str, second: str) -> bool:
    """As plant and pollinator are, or userId and movieId."""
    kinds = [
        {word.removesuffix("s") for word in words(name)} & KINDS_OF_NODE for name in (first, second)
    ]
    return find_ends([first, second], TWO_MODE_ENDS) is not None or (
        all(kinds) and kinds[0].isdisjoint(kinds[1])
    )


def is_additive(name: str) -> bool:
    """Whether two rows of a pair may be two parts of its weight."""
    return is_amount(name) or not (
        words(name) & MEASURES or plain(name) == "time" or words(name) & LENGTHS
    )


def is_weight(name: str) -> bool:
    # A single letter may be an animal's name.
    return len(name) > 1 and any(plain(name) in rank for rank in WEIGHTS)


def is_amount(name: str) -> bool:
    is_usual = plain(name) in WEIGHTS[0] | WEIGHTS[1]
    return is_usual or bool(words(name) & AMOUNTS or NUMBER_OF.match(name))


def is_measure(name: str) -> bool:
    return len(name) > 1 and (is_amount(name) or bool(words(name) & MEASURES))


def is_time(name: str) -> bool:
    """Whether it says when, as "start time" does, and "grooming time" or "calls per day" do not."""
    if plain(name) in ("t", "time"):
        return True
    return bool(words(name) & TIMES) and "per" not in words(name) and not is_measure(name)


def is_circumstance(name: str) -> bool:
    return bool(words(name) & CIRCUMSTANCES) and words(name) <= CIRCUMSTANCES | QUALIFIERS


def is_never_weight(name: str) -> bool:
    if plain(name) in WEIGHTS[0] | WEIGHTS[1]:
        return False
    is_identifier = plain(name) in IDENTIFIERS or "id" in words(name)
    is_effort = plain(name) in EFFORTS
    return is_identifier or is_effort or is_ours(name) or is_circumstance(name)


def named_weights(names: Sequence[str], numeric: Sequence[str]) -> list[str]:
    """The names that say that they hold the weight. Of the second rank, numbers come first."""
    if "weight" in names:
        return ["weight"]
    first, second = ([name for name in names if plain(name) in rank] for rank in WEIGHTS)
    # A weight column full of mistakes is still the weight, if no other column could be.
    return first or [name for name in second if name in numeric or not numeric]


def find(name: str, among: Sequence[str]) -> int | None:
    """The position of a name, spelled exactly or else in any case."""
    for spelling in (str, str.casefold):
        if spelling(name) in (spelled := [spelling(other) for other in among]):
            return spelled.index(spelling(name))
    return None
