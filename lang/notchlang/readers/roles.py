"""Which column of a test table is the load, which a size of the specimen, and which only a label."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import takewhile

from notchlang.diagnostics import closest, listing
from notchlang.readers import words
from notchlang.readers.channels import ambiguous, argument_for, listed, matching
from notchlang.readers.errors import ReadError
from notchlang.readers.repeats import alike, check_lists, each, named_columns, offer
from notchlang.readers.table import Column, Table
from notchlang.units import ANGLE, LENGTH, Dimension, describe

Roles = Mapping[str, Dimension | None]
# The column of each name, or its columns where repeats stand side by side.
Assigned = dict[str, list[Column]]

# A test is known by one of these. The first wins where both would only be guessed.
_OUTCOMES = ("P", "sigma_N")


def fit(table: Table, roles: Roles, wanted: Mapping[str, object]) -> int:
    """Highest for a table that has an outcome and every column that the user names."""
    named = sum(all(matching(table, column) for column in each(columns)) for columns in wanted.values())
    has_outcome = any(
        role in wanted or any(_is_called(c, role, roles) or _means(c, role, roles) for c in table.columns)
        for role in _OUTCOMES
        if role in roles
    )
    return 2 * named + has_outcome


def assign_roles(table: Table, roles: Roles, wanted: Mapping[str, object]) -> tuple[Assigned, list[str]]:
    """Columns by argument, else by exact name, else by another case or a synonym; and warnings."""
    assigned = {name: named_columns(table, name, columns, roles.get(name)) for name, columns in wanted.items()}
    warnings = []
    for matches in (_is_called, _differs_in_case, _means):
        for role in sorted(roles, key=lambda role: role != _OUTCOMES[0]):
            if role in assigned or (matches is _means and role in _OUTCOMES and assigned.keys() & {*_OUTCOMES}):
                continue
            found = [column for column in _free(table, assigned) if matches(column, role, roles)]
            if len(found) > 1:
                error = ambiguous(table, role, found)
                raise ReadError(error.message, error.hint + (offer(role, found) if role in _OUTCOMES else ""))
            if found:
                assigned[role] = found
            # Standards differ: b is a width in one, and B a thickness in another.
            if found and matches is _differs_in_case and len(role) == 1 and roles[role] == LENGTH:
                warnings.append(
                    f"{table.name}: {found[0]} was taken as `{role}`; "
                    f"write `{role} = {argument_for(found[0])}` if that is right, or give the column another role"
                )
    if outcomes := [role for role in _OUTCOMES if role in roles]:
        warnings += _check_outcome(table, assigned, outcomes, roles)
    elif assigned:
        check_lists(assigned, max(assigned, key=lambda name: len(assigned[name])))
    return assigned, warnings


def _check_outcome(table: Table, assigned: Assigned, outcomes: list[str], roles: Roles) -> list[str]:
    """There must be a load, and it must not be one of several repeats of which the others go unread."""
    role = next((role for role in outcomes if role in assigned), outcomes[0])
    free = [column for column in _free(table, assigned) if column.is_numeric]
    likely = [column for column in free if column.unit and column.unit.dimension == roles[role]]
    possible = likely + [column for column in free if not column.unit]
    if role not in assigned:
        repeats = max((alike(column, possible) for column in possible), key=len, default=[])
        example = f"`{role} = {argument_for((likely or table.columns[-1:])[0])}`"
        raise ReadError(
            f"{table.name} has no column that is plainly {listing((f'`{role}`' for role in outcomes), 'or')}",
            f"its columns are {listed(table.columns)}; name one, as in {example}"
            + offer(role, repeats if len(repeats) > 1 else likely),
        )
    check_lists(assigned, role)
    first, *others = assigned[role]
    beside = takewhile(lambda c: c in possible and not c.name, table.columns[table.columns.index(first) + 1 :])
    unread = (alike(first, possible) or list(beside)) if first.name and not others else []
    return [f"{table.name}: only {first} was read as `{role}`{offer(role, [first, *unread])}"] if unread else []


def _free(table: Table, assigned: Assigned) -> list[Column]:
    return [column for column in table.columns if not any(column in columns for columns in assigned.values())]


def _symbol(name: str) -> str:
    return re.sub(r"[\W_]", "", words.spelt_out(name))


def _is_called(column: Column, role: str, roles: Roles) -> bool:
    return _symbol(role) in (_symbol(column.name), _symbol(column.title) if "_" in role else None)


def _differs_in_case(column: Column, role: str, roles: Roles) -> bool:
    return _symbol(column.name).lower() == _symbol(role).lower() and _could_be(column, role, roles)


def _means(column: Column, role: str, roles: Roles) -> bool:
    """`Thickness`, `measured thickness` and `Thickness B` all mean B."""
    name = " ".join(words.FILLER.sub("", column.words).split())
    shorter = name.removesuffix(f" {role.lower()}").removeprefix(f"{role.lower()} ")
    pattern = words.SYNONYMS.get(role)
    is_synonym = pattern is not None and any(map(pattern.fullmatch, (name, shorter)))
    return is_synonym and _could_be(column, role, roles)


def _could_be(column: Column, role: str, roles: Roles) -> bool:
    if roles[role] is None:
        return True
    if column.unit:
        return column.unit.dimension == roles[role]
    return len(column.words) > 1 or (not column.unit_text and column.words == role.lower() and column.is_numeric)


def label_names(table: Table, assigned: Assigned, roles: Roles) -> Assigned:
    """The other columns, under names that can be typed in the language."""
    labels: Assigned = {}
    for column in _free(table, assigned):
        if not column.sample:
            continue
        stem = "_".join(re.findall(r"[A-Za-z0-9]+", words.spelt_out(column.name)))
        stem = stem if stem[:1].isalpha() else f"column_{stem or column.index + 1}"
        name, count = stem, 1
        while name in labels or name in assigned or name in roles:
            count += 1
            name = f"{stem}_{count}"
        labels[name] = [column]
    return labels


def unmatched(table: Table, assigned: Assigned, roles: Roles) -> list[str]:
    """A measured size that is taken for a label leaves the nominal size in force, so each gets a warning."""
    warnings = []
    for column in _free(table, assigned):
        if not column.is_numeric:
            continue
        sizes = [role for role in roles if roles[role] in (LENGTH, ANGLE)]
        free = [role for role in sizes if role not in assigned]
        likely = _likely_role(column, sizes)
        if words.RESULT.search(column.words) and not likely:
            continue
        if column.unit and column.unit.dimension in (LENGTH, ANGLE):
            kind = describe(column.unit.dimension)
            choices = [role for role in free or sizes if roles[role] == column.unit.dimension]
        elif not column.unit and (likely or (not column.name and not _only_counts(column))):
            kind, choices = "perhaps a size", free
        else:
            continue
        if choices:
            example = likely if likely in choices else choices[0]
            warnings.append(
                f"{table.name}: {column} is {kind}, but was read only as a label; if it is {listing(choices, 'or')}, "
                f"say so, as in `{example} = {argument_for(column)}`; if not, name it, as in "
                f"`label = {argument_for(column)}`"
            )
    return warnings


def _only_counts(column: Column) -> bool:
    return all(str(cell).removesuffix(".0").isdigit() for cell in column.sample) and column.index == 0


def _likely_role(column: Column, sizes: list[str]) -> str | None:
    """The size that some word of a column's name means, or nearly spells."""
    for word in column.words.split():
        for role in sizes:
            pattern = words.SYNONYMS.get(role)
            synonyms = re.findall(r"[a-z]{5,}", pattern.pattern) if pattern else []
            near = closest(word, synonyms) if len(word) > 3 else None
            if word.rstrip("0") == role.lower() or word in synonyms or (near and near[:4] == word[:4]):
                return role
    return None
