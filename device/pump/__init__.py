"""The pump: a small process that takes a headset's data from the system, and notes when it came.

A thread cannot promise to do that in time: an import, a garbage collection or a busy window may
hold the interpreter lock for long. USB and Bluetooth each have a pump, and both use this package.
Requests and answers are lines of JSON, with bytes in hex. The first answer is "", or why the pump
cannot work.
"""
