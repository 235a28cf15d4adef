package daemon

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// The names that a directory's copy and its former self have during replaceDir.
const newSuffix, oldSuffix = ".new", ".old"

// replaceDir puts a copy of source in the place of dir. After an interruption, finishReplacing leaves either the old
// directory or the whole copy.
func replaceDir(dir, source string) error {
	next := dir + newSuffix
	err := errors.Join(finishReplacing(dir), os.MkdirAll(dir, 0o700), os.Mkdir(next, 0o700))
	if err == nil {
		err = errors.Join(os.CopyFS(next, os.DirFS(source)), filepath.WalkDir(next, syncEntry))
	}
	if err == nil {
		err = os.Rename(dir, dir+oldSuffix)
	}
	return errors.Join(err, finishReplacing(dir))
}

// finishReplacing relies on dir being moved away only when its copy is whole.
func finishReplacing(dir string) error {
	next := dir + newSuffix
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		if err := os.Rename(next, dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return errors.Join(os.RemoveAll(next), os.RemoveAll(dir+oldSuffix))
}

func syncEntry(path string, entry fs.DirEntry, err error) error {
	if err != nil || entry.IsDir() && runtime.GOOS == "windows" { // Windows cannot sync a directory.
		return err
	}
	mode := os.O_WRONLY
	if entry.IsDir() {
		mode = os.O_RDONLY
	}
	f, err := os.OpenFile(path, mode, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

// dirBytes adds up the files in a directory that is in use, so it passes over any that have just gone.
func dirBytes(dir string) (bytes int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			if info, err := entry.Info(); err == nil {
				bytes += info.Size()
			}
		}
		return nil
	})
	return bytes
}
