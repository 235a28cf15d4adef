package trial

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/report"
)

// Input is a file that a result rests on.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256,omitempty"` // empty for a pipe, which cannot be read twice
}

// checksums lists the vessel file and then the recordings.
func checksums(ctx context.Context, v *config.Vessel, paths []string) ([]Input, error) {
	inputs := []Input{inputOf(v.Source())}
	for _, path := range paths {
		sum, err := checksum(ctx, path)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, Input{path, sum})
	}
	return inputs, nil
}

func inputOf(name string, text []byte) Input {
	digest := sha256.Sum256(text)
	return Input{name, hex.EncodeToString(digest[:])}
}

func checksum(ctx context.Context, path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	for err == nil {
		if _, err = io.CopyN(hash, file, 16<<20); ctx.Err() != nil {
			return "", ctx.Err()
		}
	}
	if !errors.Is(err, io.EOF) {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// period is the span of the data's own times.
type period struct {
	known    bool
	from, to record.Time
}

func (p *period) add(from, to record.Time) {
	if !p.known {
		*p = period{true, from, to}
	}
	p.from, p.to = min(p.from, from), max(p.to, to)
}

// dated tells a clock that holds the date from one that counts from the start of a recording.
func dated(t record.Time) bool { return t.Seconds() > 5e8 }

// when writes a time as a date in UTC, or else as seconds.
func when(t record.Time) string {
	if dated(t) {
		return time.Unix(0, int64(t)).UTC().Format(time.DateTime)
	}
	return report.Fixed(t.Seconds(), 1) + " s"
}
