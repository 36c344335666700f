"""The kind of pair that UNIFAC is known to predict badly: a base with a donor of hydrogen bonds.

Such molecules bind to each other, and how strongly depends on what surrounds the nitrogen atom. A
sum over groups cannot see that. tools/data/sweep_predictions.py measures the errors.
Phenols, acids and chloroform are listed on chemical grounds alone.
"""

from .unifac import groups

# By the main groups of modified UNIFAC (Dortmund).
AMINES = {14, 15, 16}
PYRIDINES = {18}
ANILINES = {17}
ACIDS = {8, 20, 44}  # phenols, carboxylic acids and formic acid
DONORS = ACIDS | {5, 6, 7, 31, 45}  # alcohols, methanol, water, glycol and chloroform
PYRIDINE = "110-86-1"


def bind(first: str, second: str) -> bool:
    """Whether one of two compounds, given by CAS number, is a base that binds to the other."""
    return bool(_partners(first) & _main_groups(second) or _partners(second) & _main_groups(first))


def _partners(cas: str) -> set[int]:
    """The groups with which a compound is not to be trusted."""
    own = _main_groups(cas)
    # Aniline is a weak base, and pyridine itself is well described but for its salts with acids.
    if own & AMINES or (own & PYRIDINES and cas != PYRIDINE):
        return DONORS
    return ACIDS if own & (PYRIDINES | ANILINES) else set()


def _main_groups(cas: str) -> set[int]:
    from thermo.unifac import DOUFSG

    return {DOUFSG[subgroup].main_group_id for subgroup in groups(cas)}
