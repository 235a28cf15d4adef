package daemon

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// leaveFree fills a disk up to so much room, and returns a function that empties it again.
func leaveFree(t *testing.T, disk string, roomMiB int64) (empty func()) {
	t.Helper()
	free, _ := store.FreeBytes(disk)
	filler := filepath.Join(disk, "filler")
	if err := os.WriteFile(filler, make([]byte, free-roomMiB*mib), 0o600); err != nil {
		t.Fatal(err)
	}
	return func() { _ = os.Remove(filler) }
}

func TestTheEmbeddedBrokerStaysInItsRefugeUntilItsFilesFit(t *testing.T) {
	t.Parallel()
	disk := testenv.SmallDisk(t, 32)
	l := embeddedLink(t, disk)
	restart(t, l, false, true)
	confirm(t, l, 0, 4)
	empty := leaveFree(t, disk, 18) // enough for the broker, but not for its 4 MiB as well
	restart(t, l, true, true)
	empty()
	restart(t, l, true, false)
	wantNumbers(t, l, 0)
}

func TestTheEmbeddedBrokerUsesRoomThatIsFreedAfterItsStart(t *testing.T) {
	t.Parallel()
	disk := testenv.SmallDisk(t, 32)
	empty := leaveFree(t, disk, 2)
	l := embeddedLink(t, disk)
	empty()
	for number := range 4 {
		confirm(t, l, number, 1)
	}
	wantNumbers(t, l, 0, 1, 2, 3)
}
