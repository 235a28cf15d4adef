package daemon

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/store"
)

// While the disk is full, the embedded broker runs in a refuge, which is a temporary directory. Its files move there
// and back with it, so that no confirmed message and no client's session is left behind.

// returnPause follows a return from the refuge that failed, since each try drops every client. It is the project's choice.
const returnPause = 10 * time.Minute

// restartBroker starts the embedded broker again, in the data directory if that is writable and has room.
func (l *link) restartBroker(ctx context.Context, writable bool) error {
	l.log.Warn("starting the embedded broker again", "disk_has_room", writable, "cause", l.embedded.Failure())
	l.embedded.Close()
	var err error
	if writable && l.canReturn() {
		l.returnFromRefuge()
	} else if !writable && l.refuge == "" {
		err = l.takeRefuge()
	}
	if l.refuge == "" {
		return l.embedded.Restart(ctx, l.server.Dir)
	}
	if err == nil {
		err = l.resumeInRefuge(ctx)
	}
	if err == nil {
		return nil
	}
	l.log.Warn("the embedded broker starts without its files; the messages that waited will show as a gap", "cause", err)
	if l.leaveRefuge(); l.findRefuge() != nil {
		return l.embedded.Restart(ctx, l.server.Dir)
	}
	return l.embedded.Restart(ctx, l.refuge)
}

func (l *link) resumeInRefuge(ctx context.Context) error {
	if !hasRoom(l.refuge, brokerRoomBytes) {
		return errors.New("their temporary directory is full")
	}
	return l.embedded.Restart(ctx, l.refuge)
}

// canReturn tells whether the broker is in a refuge whose files would fit in the data directory.
func (l *link) canReturn() bool {
	return l.refuge != "" && time.Since(l.returnFailed) >= returnPause && hasRoom(l.server.Dir, dirBytes(l.refuge)+brokerRoomBytes)
}

func hasRoom(dir string, bytes int64) bool {
	free, known := store.FreeBytes(dir)
	return !known || free >= bytes
}

func (l *link) returnFromRefuge() {
	if err := replaceDir(l.server.Dir, l.refuge); err != nil {
		l.log.Warn("the embedded broker cannot move back to the data directory, and will try again later", "cause", err)
		l.returnFailed = time.Now()
		return
	}
	l.leaveRefuge()
}

// takeRefuge leaves the files on the disk too. They are all that outlasts a stop.
func (l *link) takeRefuge() error {
	if err := l.findRefuge(); err != nil {
		return err
	}
	return os.CopyFS(l.refuge, os.DirFS(l.server.Dir))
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
