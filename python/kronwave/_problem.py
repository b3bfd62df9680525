"""Problems made of arrays, in the words of the problem file."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from inspect import signature
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._calls import Handle, call, compute
from ._convert import Reals, Scalar, array, integer, text
from ._library import lib

Law = str | Mapping[str, ArrayLike]
Region = Mapping[str, ArrayLike]
Returned = TypeVar("Returned")


class Problem:
    """A medium with its random variables and sources. It copies its input and never changes.

    A field is a number, or an array of shape ([nz,] [ny,] nx) with a value on every node. Points
    and other lists by axis are x first.

    wavenumber: the field k₀. Or give the field `velocity` and a `frequency`.
    cells: the cells on each axis, needed only if the medium is a number.
    size: the domain's length on each axis, by default 1. Either may be one number for every axis.
    boundary: "absorbing", "dirichlet" or "neumann", or by face, as in
        {"default": "absorbing", "y_min": "dirichlet"}.
    random: entries with one of "relative" (a number), "mode" (a field) and "kl" (with "kernel",
        "length", "terms", "relative_std" and, for "matern", "smoothness"). Each may have a "name",
        a "region" such as {"y": (460, 1400)} and a "law" such as "normal" or {"beta": (2, 5)}.
    sources: entries with "at" (a point) or "field", and perhaps an "amplitude", which is a
        complex number or (re, im).
    receivers: points.
    """

    def __init__(
        self,
        *,
        wavenumber: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
        frequency: float | None = None,
        cells: ArrayLike | None = None,
        size: ArrayLike | None = None,
        boundary: str | Mapping[str, str] = "absorbing",
        random: Iterable[Mapping[str, Any]] = (),
        sources: Iterable[Mapping[str, Any]] = (),
        receivers: Iterable[ArrayLike] = (),
    ) -> None:
        medium = velocity if wavenumber is None else wavenumber
        given = (wavenumber is not None, velocity is not None, frequency is not None)
        if medium is None or given not in ((True, False, False), (False, True, True)):
            raise ValueError("give either wavenumber, or velocity and frequency")
        builder = _Builder(_cells_of(medium, cells, size), size)
        builder.set_boundary(boundary)
        builder.set_medium(medium, frequency)
        # What is quick to check comes before the random fields, which can take a while.
        _add_each("sources", sources, partial(_call_with_keys, builder.add_source))
        _add_each("receivers", receivers, builder.add_receiver)
        _add_each("random", random, partial(_call_with_keys, builder.add_random))
        self._handle = builder.problem


def _add_each(what: str, entries: Iterable[Any], add: Callable[[Any], None]) -> None:
    """Errors name the entry that caused them."""
    if isinstance(entries, Mapping | str):
        raise TypeError(f"{what} must be a list, even of one entry")
    for position, entry in enumerate(entries):
        try:
            add(entry)
        except TypeError as error:
            raise TypeError(f"{what}[{position}]: {error}") from None
        except ValueError as error:
            raise ValueError(f"{what}[{position}]: {error}") from None


def _call_with_keys(function: Callable[..., Returned], entry: object) -> Returned:
    """function(**entry), with errors that speak of keys and not of a private function."""
    parameters = signature(function).parameters
    keys = ", ".join(parameters)
    if not isinstance(entry, Mapping):
        raise TypeError(f"expected a dict with keys from {keys}, not {type(entry).__name__}")
    for key in entry:
        if key not in parameters:
            raise TypeError(f"unknown key {key!r}; expected one of {keys}")
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in entry:
            raise TypeError(f"the key {key!r} is missing")
    return function(**entry)


def _cells_of(medium: ArrayLike, cells: ArrayLike | None, size: ArrayLike | None) -> ArrayLike:
    if cells is not None:
        dimension = np.ndim(medium) or (1 if size is None else np.size(size))
        return np.full(dimension, cells) if np.ndim(cells) == 0 else cells
    if np.ndim(medium) == 0:
        raise ValueError("give cells, since the medium is a number")
    return [nodes - 1 for nodes in reversed(np.shape(medium))]


def _make_law(law: Law) -> Handle:
    if isinstance(law, str):
        law = {law: ()}
    if not isinstance(law, Mapping) or len(law) != 1:
        raise ValueError(f"law must be like 'normal' or {{'beta': (2, 5)}}, not {law!r}")
    ((kind, given),) = law.items()
    parameters = array(given, np.float64, "law")
    if np.squeeze(parameters).ndim > 1:
        raise ValueError(f"{kind} has shape {parameters.shape}; keep one row or one column")
    handle = Handle(lib.kw_law_destroy)
    compute(lib.kw_law_create, text(kind), parameters.ctypes, parameters.size, handle.out)
    return handle


class _Builder:
    """Fills a kw_problem. C trusts the lengths of arrays, so they are checked here."""

    def __init__(self, cells: ArrayLike, size: ArrayLike | None) -> None:
        counts = array(cells, np.int64, "cells").ravel()
        self.dimension = counts.size
        self.shape = tuple(int(count) + 1 for count in reversed(counts))
        self.problem = Handle(lib.kw_problem_destroy)
        lengths = self.each_axis(1 if size is None else size, "size")
        call(lib.kw_problem_create, self.dimension, counts.ctypes, lengths.ctypes, self.problem.out)

    def point(self, values: ArrayLike, what: str) -> Reals:
        return array(values, np.float64, what, (self.dimension,))

    def each_axis(self, values: ArrayLike, what: str) -> Reals:
        return self.point(np.full(self.dimension, values) if np.ndim(values) == 0 else values, what)

    def field(self, values: ArrayLike, dtype: type[Scalar], what: str) -> NDArray[Scalar]:
        values = np.full(self.shape, values) if np.ndim(values) == 0 else values
        return array(values, dtype, what, self.shape)

    def bounds(self, region: Region) -> Reals:
        if not isinstance(region, Mapping):
            raise TypeError(f"region must be like {{'x': (low, high)}}, not {region!r}")
        axes = list("xyz"[: self.dimension])
        bounds = np.tile([-np.inf, np.inf], (self.dimension, 1))
        for axis, interval in region.items():
            if axis not in axes:
                raise ValueError(f"region: {axis!r} is none of the axes {', '.join(axes)}")
            bounds[axes.index(axis)] = array(interval, np.float64, f"region {axis}", (2,))
        return bounds

    def set_boundary(self, boundary: str | Mapping[str, str]) -> None:
        if not isinstance(boundary, Mapping | str):
            raise TypeError(f"boundary must be a word or a dict by face, not {boundary!r}")
        faces = {"default": boundary} if isinstance(boundary, str) else dict(boundary)
        if "all" in faces:
            raise ValueError("boundary: write 'default' for 'all'")
        for face, kind in {"all": faces.pop("default", "absorbing"), **faces}.items():
            call(lib.kw_problem_set_boundary, self.problem, text(face), text(kind))

    def set_medium(self, medium: ArrayLike, frequency: float | None) -> None:
        if frequency is None:
            wavenumber = self.field(medium, np.float64, "wavenumber")
            compute(lib.kw_problem_set_wavenumber, self.problem, wavenumber.ctypes)
        else:
            velocity = self.field(medium, np.float64, "velocity")
            compute(lib.kw_problem_set_velocity, self.problem, velocity.ctypes, float(frequency))

    def add_random(
        self,
        relative: float | None = None,
        mode: ArrayLike | None = None,
        kl: Mapping[str, Any] | None = None,
        name: str | None = None,
        region: Region | None = None,
        law: Law = "uniform",
    ) -> None:
        details: tuple[object, ...]
        if relative is not None and mode is None and kl is None:
            if np.ndim(relative) > 0:
                raise TypeError("relative must be a number; give a field as mode, which is k_l")
            add, details = lib.kw_problem_add_relative, (float(relative),)
        elif mode is not None and relative is None and kl is None:
            add, details = lib.kw_problem_add_mode, (self.field(mode, np.float64, "mode").ctypes,)
        elif kl is not None and relative is None and mode is None:
            add, details = lib.kw_problem_add_karhunen_loeve, _call_with_keys(self.kl, kl)
        else:
            raise ValueError("give one of relative, mode and kl")
        label = None if name is None else text(name)
        bounds = None if region is None else self.bounds(region).ctypes
        compute(add, self.problem, label, *details, bounds, _make_law(law))

    def kl(
        self,
        kernel: str,
        length: ArrayLike,
        terms: int,
        relative_std: float,
        smoothness: float | None = None,
    ) -> tuple[object, ...]:
        if smoothness is not None and kernel != "matern":
            raise ValueError("smoothness applies to the matern kernel alone; remove it")
        nu = 1.5 if smoothness is None else float(smoothness)
        lengths, count = self.each_axis(length, "length"), integer(terms, "terms")
        return text(kernel), lengths.ctypes, nu, count, float(relative_std)

    def add_source(
        self, at: ArrayLike | None = None, field: ArrayLike | None = None, amplitude: Any = 1
    ) -> None:
        scale = complex(*amplitude) if np.shape(amplitude) == (2,) else complex(amplitude)
        if at is not None and field is None:
            point = self.point(at, "at").ctypes
            call(lib.kw_problem_add_point_source, self.problem, point, scale.real, scale.imag)
        elif field is not None and at is None:
            source = self.field(field, np.complex128, "field")
            scaled = source if scale == 1 else scale * source
            compute(lib.kw_problem_add_source_field, self.problem, scaled.ctypes)
        else:
            raise ValueError("give one of at and field")

    def add_receiver(self, point: ArrayLike) -> None:
        call(lib.kw_problem_add_receiver, self.problem, self.point(point, "the point").ctypes)
