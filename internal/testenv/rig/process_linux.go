package rig

import "golang.org/x/sys/unix"

// LimitFiles makes every write of the running daemon fail past that size of a file. unix.RLIM_INFINITY lifts the limit.
func (d *Daemon) LimitFiles(bytes uint64) {
	d.t.Helper()
	if err := unix.Prlimit(d.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil); err != nil {
		d.t.Fatal(err)
	}
}
