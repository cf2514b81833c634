"""Matches a pattern with the groups of extglob, in polynomial time and without recursion.

The pattern becomes a graph of places. A state is the set of places that a match could have
reached, and each step from one state to the next is worked out once. The inside of `!( )` is
matched apart: a state holds one inner state for each point at which that group could have begun.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._anchors import Link, anchor
from .pattern_items import ANY, NOT_EMPTY, Budget, CharacterSet, Group, Item

_NODE_COST = 8  # of a place or a state, beside 1 for each member that is looked at


class _Place:
    __slots__ = ("apart", "jumps", "target", "test")

    def __init__(self) -> None:
        self.jumps: list[_Place] = []  # which take no character
        self.test: str | CharacterSet = ""  # the characters that lead to `target`
        self.target = self
        self.apart: _Apart | None = None


class _Apart:
    """A group that is matched apart, from `entry`. After it comes `target`."""

    __slots__ = ("entry", "is_negated", "start", "target")
    start: _State

    def __init__(self, entry: _Place, is_negated: bool, target: _Place) -> None:
        self.entry, self.is_negated, self.target = entry, is_negated, target


class _State(Link):
    __slots__ = ("accepts", "after", "inner", "is_dead", "places")

    def __init__(self, places: frozenset[_Place], inner: _InnerStates, accepts: bool) -> None:
        self.places, self.inner, self.accepts = places, inner, accepts
        self.is_dead = not (places or inner or accepts)
        self.after: dict[str, _State] = {}
        anchor(self)  # as every other place is, by its own `target`


_InnerStates = frozenset[tuple[_Apart, _State]]


class GroupAutomaton:
    def __init__(self, items: list[Item], is_backward: bool, budget: Budget) -> None:
        self._budget = budget
        self._states: dict[tuple[frozenset[_Place], _InnerStates, bool], _State] = {}
        self._aparts: list[_Apart] = []
        self._exit = self._new_place()  # of the pattern, and of each group that is matched apart
        entry, skipping = self._new_place(), self._new_place()
        skipping.test, skipping.jumps = ANY, [entry]

        self._unlinked = [(items, entry, self._exit)]
        while self._unlinked:
            sequence, first, last = self._unlinked.pop()
            for item in reversed(sequence) if is_backward else sequence:
                first = self._link(first, item)
            first.jumps.append(last)

        for apart in reversed(self._aparts):  # the innermost first
            apart.start = self._state([apart.entry], ())
        self._start, self._start_anywhere = self._state([entry], ()), self._state([skipping], ())

    def _new_place(self) -> _Place:
        self._budget.spend(_NODE_COST)
        return _Place()

    def _link(self, before: _Place, item: Item) -> _Place:
        """Adds the item to the graph, and gives the place after it."""
        place, after = self._new_place(), self._new_place()
        before.jumps.append(place)
        if isinstance(item, Group):
            self._link_group(place, item, after)
        elif isinstance(item, (str, CharacterSet)):
            place.test, place.target = item, after
        else:
            place.test, place.jumps = ANY, [after]
        return after

    def _link_group(self, place: _Place, group: Group, after: _Place) -> None:
        entry, last = place, after
        if group.kind in ("!", NOT_EMPTY):
            entry, last = self._new_place(), self._exit
            place.apart = _Apart(entry, group.kind == "!", after)
            self._aparts.append(place.apart)
        if group.kind in ("*", "+"):
            after.jumps.append(place)
        if group.matches_empty:
            place.jumps.append(after)
        self._unlinked += [(items, entry, last) for items in group.alternatives]

    def _state(self, waiting: list[_Place], inner: Iterable[tuple[_Apart, _State]]) -> _State:
        """For those places, and all that their jumps lead to."""
        reached: set[_Place] = set()
        inner, visits = set(inner), 0
        while waiting:
            place = waiting.pop()
            visits += 1
            if place not in reached:
                reached.add(place)
                waiting += place.jumps
                if place.apart:
                    inner.add((place.apart, place.apart.start))
        self._budget.spend(_NODE_COST + visits + len(inner))
        places = frozenset(place for place in reached if place.test)
        key = places, frozenset(inner), self._exit in reached
        if key not in self._states:
            self._states[key] = _State(*key)
        return self._states[key]

    def _passes(self, place: _Place, char: str) -> bool:
        if isinstance(place.test, str):
            return char == place.test
        self._budget.spend(2 + len(place.test.ranges) + len(place.test.classes))
        return char in place.test

    def _step(self, state: _State, char: str) -> _State:
        """The inner states have taken this step already."""
        self._budget.spend(len(state.places) + len(state.inner))
        reached = [place.target for place in state.places if self._passes(place, char)]
        inner = []
        for apart, before in state.inner:
            after = before.after[char]
            if after.accepts != apart.is_negated:
                reached.append(apart.target)
            if apart.is_negated or not after.is_dead:
                inner.append((apart, after))
        return self._state(reached, inner)

    def _advance(self, state: _State, char: str) -> _State:
        waiting = [state]
        while waiting:
            last = waiting[-1]
            if char in last.after:
                waiting.pop()
            elif behind := [each for _, each in last.inner if char not in each.after]:
                waiting += behind
            else:
                last.after[char] = self._step(last, char)
        return state.after[char]

    def ends(self, text: str, start: int = 0, restart: bool = False) -> Iterator[int]:
        """Each end of a match that begins at `start` or, with `restart`, anywhere after it."""
        state = self._start_anywhere if restart else self._start
        at = start
        if state.accepts:
            yield start
        for at in range(start, len(text)):
            state = state.after.get(text[at]) or self._advance(state, text[at])
            if state.accepts:
                yield at + 1
            elif state.is_dead:
                break
        # A group may read far past the end of its match, so one text may be read many times.
        self._budget.spend(at - start)
