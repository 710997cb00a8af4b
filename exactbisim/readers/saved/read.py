"""Telling the formats of saved workspaces apart. They are known by their first bytes, so a pipe will do."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from exactbisim.errors import InputError
from exactbisim.model.limits import MAX_TEXT_BYTES, quoted
from exactbisim.readers.saved import mat5, mat73, npz, octave
from exactbisim.readers.saved.variables import Listing, SavedVariable, by_name, system_among, unpacked
from exactbisim.readers.text import decoded
from exactbisim.readers.workspace import Found

_WAY_OUT = "load it there, and save it again with save -v7"


def read_saved(
    data: bytes, suffix: str, variables: Mapping[str, str], entry: str | None, given: Collection[str]
) -> Found:
    is_numpy = data.startswith(b"PK\x03\x04") or (suffix == ".npz" and not data.startswith(b"MATLAB "))
    if is_numpy and entry is not None:
        raise InputError("entry (--entry) serves only for .ifs and .mat files, and this file holds one system")
    with guarded(".npz" if is_numpy else ".mat"):
        listing = npz.variables(data) if is_numpy else _from_matlab(data)
        return system_among(listing, variables, entry, given, has_flat_lists=is_numpy)


def listed(data: bytes) -> dict[str, SavedVariable]:
    """The variables of a .mat file that a script loads."""
    with guarded(".mat"):
        return by_name(_from_matlab(data))


@contextmanager
def guarded(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:  # on a damaged file the libraries raise nearly every kind of exception
        raise InputError(f"it is damaged, or is not a {kind} file: {quoted(error)}") from None


def _from_matlab(data: bytes) -> Listing:
    if data.startswith(b"\x1f\x8b"):  # Octave's save -zip
        data = unpacked(data, "it", MAX_TEXT_BYTES)
    if data.startswith(b"Octave-1-"):
        raise InputError(f"it is in Octave's binary format: {_WAY_OUT}")
    if data.startswith(b"\x89HDF"):
        raise InputError(f"it is an HDF5 file that MATLAB did not write, as from Octave's save -hdf5: {_WAY_OUT}")
    if data[512:516] == b"\x89HDF" or data.startswith(b"MATLAB 7.3"):
        return mat73.variables(data)
    if re.search(rb"[#%] name: .*[\r\n][#%] type: ", data[:1000].replace(b"\0", b"")):
        return octave.variables(decoded(data)[0])
    if re.fullmatch(rb"[-+.\deE\s,]+", data[:1000]):
        raise InputError("it holds numbers without names, as save -ascii writes them: save A and B with save -v7")
    return mat5.variables(data)
