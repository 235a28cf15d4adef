package store

import "golang.org/x/sys/windows"

// FreeBytes returns the room left on the disk that holds dir.
func FreeBytes(dir string) (free int64, known bool) {
	name, err := windows.UTF16PtrFromString(dir)
	var available uint64
	if err != nil || windows.GetDiskFreeSpaceEx(name, &available, nil, nil) != nil {
		return 0, false
	}
	return int64(available), true
}
