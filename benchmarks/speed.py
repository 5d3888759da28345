"""The main figures of docs/speed.md, each against its baseline in one run."""

import against_numba
import growth
import hardware
import parallel
import processes
import throughput
from measuring import machine

if __name__ == "__main__":
    print(machine())
    for part in (against_numba, throughput, processes, growth, parallel, hardware):
        part.main()
