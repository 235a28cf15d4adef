package rig

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

// procValue returns the number behind a key in one of the daemon's files under /proc.
func (d *Daemon) procValue(file, key string) float64 {
	_, rest, _ := strings.Cut(d.proc(file), key+":")
	var value float64
	if _, err := fmt.Sscan(rest, &value); err != nil {
		d.t.Skipf("this system does not report %s: %v", key, err)
	}
	return value
}

func (d *Daemon) proc(file string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", d.PID(), file))
	if err != nil {
		d.t.Skipf("this needs Linux's /proc: %v", err)
	}
	return string(text)
}

// PeakMiB returns the most memory that the daemon has had resident.
func (d *Daemon) PeakMiB() float64 { return d.procValue("status", "VmHWM") / 1024 }

// ResidentMiB returns the memory that the daemon has resident now.
func (d *Daemon) ResidentMiB() float64 { return d.procValue("status", "VmRSS") / 1024 }

// WrittenMiB returns how much the daemon has sent to the disk.
func (d *Daemon) WrittenMiB() float64 { return d.procValue("io", "write_bytes") / (1 << 20) }

// CPU returns the daemon's user and system time.
func (d *Daemon) CPU() time.Duration {
	const clockTick = 10 * time.Millisecond // USER_HZ is 100 on every Linux port
	_, rest, _ := strings.Cut(d.proc("stat"), ") ")
	fields := strings.Fields(rest)
	user, _ := strconv.Atoi(fields[11])
	system, _ := strconv.Atoi(fields[12])
	return time.Duration(user+system) * clockTick
}
