//go:build linux || darwin || freebsd

package store

import "syscall"

// FreeBytes returns the room left on the disk that holds dir.
func FreeBytes(dir string) (free int64, known bool) {
	var fs syscall.Statfs_t
	if err := syscall.Statfs(dir, &fs); err != nil || fs.Blocks == 0 {
		return 0, false
	}
	return int64(float64(fs.Bavail) * float64(fs.Bsize)), true
}
