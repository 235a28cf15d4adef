package daemon

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// restartBroker starts the embedded broker again: in the data directory if that is writable, and otherwise in a
// refuge. Its files move with it, so that no confirmed message and no client's session is left behind.
func (l *link) restartBroker(ctx context.Context, writable bool) error {
	home, away, failure := l.server.Dir, l.refuge != "", l.embedded.Failure()
	l.log.Warn("starting the embedded broker again", "disk_has_room", writable, "cause", failure)
	l.embedded.Close()
	var err error
	switch {
	case !away && !writable:
		if err = l.takeRefuge(ctx); err == nil {
			return nil
		}
	case away && failure != nil: // The refuge may be full too, so its files are given up.
		err = failure
	case away:
		err = replaceDir(home, l.refuge)
	}
	if err != nil {
		l.log.Warn("the embedded broker's files could not move with it; the messages that waited will show as a gap", "cause", err)
	}
	if l.leaveRefuge(); writable || l.findRefuge() != nil {
		return l.embedded.Restart(ctx, home)
	}
	return l.embedded.Restart(ctx, l.refuge)
}

func (l *link) takeRefuge(ctx context.Context) error {
	if err := l.findRefuge(); err != nil {
		return err
	}
	if err := os.CopyFS(l.refuge, os.DirFS(l.server.Dir)); err != nil {
		return err
	}
	return l.embedded.Restart(ctx, l.refuge)
}

// findRefuge makes a new directory, in memory if the system has such a place.
func (l *link) findRefuge() (err error) {
	for _, parent := range []string{"/dev/shm", os.TempDir()} {
		if l.refuge, err = os.MkdirTemp(parent, "shaftwatch-broker-"); err == nil {
			break
		}
	}
	return err
}

func (l *link) leaveRefuge() {
	if l.refuge != "" {
		_ = os.RemoveAll(l.refuge) // a temporary directory, which the system clears too
		l.refuge = ""
	}
}

// replaceDir puts a copy of source in the place of dir. A power cut leaves the old dir, the whole copy, or no dir.
func replaceDir(dir, source string) error {
	next, old := dir+".new", dir+".old"
	tidy := func() error { return errors.Join(os.RemoveAll(next), os.RemoveAll(old)) }
	defer func() { _ = tidy() }() // What is left goes at the next move.
	if err := errors.Join(tidy(), os.Mkdir(next, 0o700)); err != nil {
		return err
	}
	if err := errors.Join(os.CopyFS(next, os.DirFS(source)), filepath.WalkDir(next, syncFile)); err != nil {
		return err
	}
	if err := os.Rename(dir, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Rename(next, dir)
}

func syncFile(path string, entry fs.DirEntry, err error) error {
	if err != nil || entry.IsDir() {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
