"""Job objects, by which Windows ends processes together."""

import ctypes
import sys
from functools import cache

#: JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits, in 32-bit words, and its LimitFlags.
EXTENDED_LIMITS, WORDS, FLAGS_WORD = 9, 36, 4
KILL_ON_JOB_CLOSE = 0x2000
SET_QUOTA_AND_TERMINATE = 0x0101


def end_with_us(pid: int) -> None:
    """Have Windows kill a process, and those that it starts, when this one ends in any way.

    Where Windows refuses, as on other systems, nothing changes.
    """
    if sys.platform == "win32":
        import _winapi

        try:
            process = _winapi.OpenProcess(SET_QUOTA_AND_TERMINATE, False, pid)
        except OSError:
            return
        ctypes.windll.kernel32.AssignProcessToJobObject(_job(), ctypes.c_void_p(process))
        _winapi.CloseHandle(process)


@cache
def _job() -> ctypes.c_void_p:
    """A job that only this process holds, and never closes."""
    job = ctypes.c_void_p()
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job.value = kernel.CreateJobObjectW(None, None)
        limits = (ctypes.c_uint32 * WORDS)()
        limits[FLAGS_WORD] = KILL_ON_JOB_CLOSE
        kernel.SetInformationJobObject(job, EXTENDED_LIMITS, limits, ctypes.sizeof(limits))
    return job
