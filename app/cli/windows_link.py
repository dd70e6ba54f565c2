"""Writes a .lnk file through the shell's own IShellLinkW, which takes names in any script."""

import ctypes
import uuid
from pathlib import Path
from typing import Any

_WINDOWS: Any = ctypes  # For the names that it has only there.
_SHELL_LINK = "00021401-0000-0000-c000-000000000046"
_I_SHELL_LINK_W = "000214f9-0000-0000-c000-000000000046"
_I_PERSIST_FILE = "0000010b-0000-0000-c000-000000000046"
_IN_PROCESS = 1
# Each method's place in its interface's table.
_QUERY_INTERFACE, _RELEASE = 0, 2
_SET_DESCRIPTION, _SET_WORKING_DIRECTORY, _SET_ARGUMENTS, _SET_ICON_LOCATION, _SET_PATH = 7, 9, 11, 17, 20
_SAVE = 6


def write_link(
    path: Path, program: Path, arguments: str, folder: Path, purpose: str, icon: Path | None
) -> None:
    """Raises OSError."""
    link, file = ctypes.c_void_p(), ctypes.c_void_p()
    _WINDOWS.windll.ole32.CoInitialize(None)
    try:
        _WINDOWS.oledll.ole32.CoCreateInstance(
            _guid(_SHELL_LINK), None, _IN_PROCESS, _guid(_I_SHELL_LINK_W), ctypes.byref(link)
        )
        texts = {
            _SET_PATH: program,
            _SET_ARGUMENTS: arguments,
            _SET_WORKING_DIRECTORY: folder,
            _SET_DESCRIPTION: purpose,
        }
        for method, text in texts.items():
            _call(link, method, ctypes.c_wchar_p(str(text)))
        if icon:
            _call(link, _SET_ICON_LOCATION, ctypes.c_wchar_p(str(icon)), ctypes.c_int(0))
        _call(link, _QUERY_INTERFACE, _guid(_I_PERSIST_FILE), ctypes.pointer(file))
        _call(file, _SAVE, ctypes.c_wchar_p(str(path)), ctypes.c_int(1))
    finally:
        for each in filter(None, (file, link)):
            _call(each, _RELEASE)
        _WINDOWS.windll.ole32.CoUninitialize()


def _guid(text: str) -> Any:
    return ctypes.pointer((ctypes.c_ubyte * 16).from_buffer_copy(uuid.UUID(text).bytes_le))


def _call(interface: ctypes.c_void_p, method: int, *arguments: Any) -> None:
    prototype = _WINDOWS.WINFUNCTYPE(_WINDOWS.HRESULT, *map(type, arguments))
    prototype(method, "method")(interface, *arguments)
