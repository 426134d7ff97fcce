"""The .mat files of MATLAB."""

import importlib
import io
import re
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from kaprs._io.formats import matlab_hdf5
from kaprs._io.formats.matlab_elements import checked
from kaprs._io.formats.matlab_hdf5 import DAMAGED, refuse_object
from kaprs._io.streams import File, blaming
from kaprs._io.variables import Variable, Variables, check_indices, check_size, stacks

_KINDS = {"cell": "cell", "char": "text", "struct": "other", "object": "other", "function": "other"}
_DEEPEST = 8


def owns(file: File) -> bool:
    """By the signature, which version 4 lacks."""
    old = file.name.lower().endswith(".mat") and b"\0" in file.head[:20]
    return old or re.match(rb"MATLAB \d\.\d MAT", file.head) is not None


def variables(file: File) -> Variables:
    """The file's variables and, if none is a sequence of graphs, the fields of its structures."""
    # Some releases call such a file 7.0, so its number is no guide.
    hdf5 = file.head.startswith(b"MATLAB 7.3") or file.head[512:516] == b"\x89HDF"
    found = matlab_hdf5.variables(file) if hdf5 else _listed(file)
    structures = {name: each for name, each in found.items() if each.kind == "other"}
    if structures and not stacks(found):
        for name, each in structures.items():
            found |= _fields(name, each.load())
    return found


def _listed(file: File) -> Variables:
    """SciPy cannot list a file that holds an object, so each variable is listed by itself."""
    from scipy.io import matlab

    if hasattr(matlab, "varmats_from_mat"):
        split = matlab.varmats_from_mat
    else:  # It is public only since SciPy 1.15.
        split = importlib.import_module("scipy.io.matlab._mio5").varmats_from_mat
    stream: Any = io.BytesIO(file.content())
    found: Variables = {}
    with blaming(DAMAGED):
        whole = matlab.matfile_version(stream)[0] == 0
        pieces: Any = [("", stream)] if whole else split(stream)
        for name, piece in pieces:
            if name == "None":
                name = _object_name(piece)
                found[name] = Variable((), "object", refuse_object(name))
            elif whole or name:  # What has no name is MATLAB's own store for its objects.
                for name, shape, kind in matlab.whosmat(piece):
                    load = cache(partial(_load, piece, not whole, name, shape, kind))
                    found[name] = Variable(shape, _KINDS.get(kind, "number"), load)
    return found


def _object_name(piece: Any) -> str:
    from scipy.io import loadmat

    with suppress(Exception):
        stream: Any = checked(piece.getvalue())
        return str(loadmat(stream)["None"][0][0].decode())
    return "an object"


def _load(stream: Any, tagged: bool, name: str, shape: tuple[int, ...], kind: str) -> Any:
    from scipy.io import loadmat

    if kind != "sparse":
        check_size(shape, 1 if kind in ("logical", "uint8", "int8") else 8)
    with blaming(DAMAGED):
        stream = checked(stream.getvalue()) if tagged else stream
        found = loadmat(stream, variable_names=[name])[name]
        if isinstance(found, str):  # SciPy gives its complaint in the place of the array.
            raise ValueError(found)
        check_indices(found)
    return found


def _fields(name: str, structure: Any) -> Variables:
    """The fields of one structure, or a cell array for each field of an array of them."""
    found: Variables = {}
    plain = type(structure) is np.ndarray and name.count(".") < _DEEPEST
    for field in (structure.dtype.names or ()) if plain else ():
        value = structure[field].flat[0] if structure.size == 1 else structure[field]
        if type(value).__name__.startswith("Matlab") or not hasattr(value, "dtype"):
            found[f"{name}.{field}"] = Variable((), "object", refuse_object(field), nested=True)
        elif value.dtype.names:
            found |= _fields(f"{name}.{field}", value)
        else:
            kind = {"O": "cell", "U": "text"}.get(value.dtype.kind, "number")
            found[f"{name}.{field}"] = Variable(value.shape, kind, partial(_same, value), True)
    return found


def _same(value: Any) -> Any:
    return value
