package influx

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

// maxRefusedBytes keeps the file under the 25 MB that InfluxDB 1 takes in one request by default.
const maxRefusedBytes = 16 << 20

var errRefusedFull = errors.New("the server refuses points, and the file for them is full")

// refusedLines are lines that the server will not take.
type refusedLines struct {
	lines []byte
	cause *refusal
}

// refusedFile holds refused points as line protocol, under their reasons, so that the operator can
// send them again. Only the operator ever removes it.
type refusedFile struct {
	path     string
	maxBytes int64
}

// commentSafe replaces what InfluxDB 1 acts on even in a comment. A quote there opens a string that
// swallows the points after it, and a backslash can escape the end of the line.
var commentSafe = strings.NewReplacer(`"`, "'", `\`, "")

func (f refusedFile) exists() bool {
	_, err := os.Stat(f.path)
	return err == nil
}

// keep appends the lines, and syncs them to disk. If the file is full it fails, so that the points
// stay in the queue. The exception is points that are too old for the server: waiting only makes
// them older, and would hold up every newer point. Those are counted as expired.
func (f refusedFile) keep(refused []refusedLines) (kept, expired int64, err error) {
	if len(refused) == 0 {
		return 0, 0, nil
	}
	var size int64
	if info, err := os.Stat(f.path); err == nil {
		size = info.Size()
	}
	var text []byte
	for _, r := range refused {
		switch {
		case size < f.maxBytes:
			text = fmt.Appendf(text, "# %s\n%s", commentSafe.Replace(r.cause.Error()), r.lines)
			kept += countLines(r.lines)
		case r.cause.tooOld:
			expired += countLines(r.lines)
		default:
			return 0, 0, fmt.Errorf("%w; move %s elsewhere: %w", errRefusedFull, f.path, r.cause)
		}
	}
	return kept, expired, f.append(text, size)
}

func (f refusedFile) append(text []byte, sizeBefore int64) error {
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o640)
	if err != nil {
		return err
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		// Half a line could be read as a point with another value or time.
		return errors.Join(err, os.Truncate(f.path, sizeBefore))
	}
	return nil
}
