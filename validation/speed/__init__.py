"""The workloads and the stopwatch behind speed_targets.py and compare_peers.py."""
