"""Runs a command, and writes to descriptor 3 its process id and, once it ends, what the kernel says it used.

Node has no wait4, and sampling /proc would miss a peak in a process's last moments.
"""

import json
import os
import sys
import time

if __name__ == "__main__":
    os.set_inheritable(3, False)
    with open(3, "w", buffering=1) as report:
        start = time.perf_counter()
        pid = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ)
        print(pid, file=report)
        _, status, usage = os.wait4(pid, 0)
        ended = {
            "code": os.waitstatus_to_exitcode(status),
            "seconds": time.perf_counter() - start,
            "cpuSeconds": usage.ru_utime + usage.ru_stime,
            "peakBytes": usage.ru_maxrss * 1024,
        }
        print(json.dumps(ended), file=report)
