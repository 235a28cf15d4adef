package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
	"github.com/shaftwatch/shaftwatch/ingest/internal/label"
	"github.com/shaftwatch/shaftwatch/ingest/internal/mat"
)

// ErrNoColumn means that a file has no column of that name or number.
var ErrNoColumn = errors.New("no column")

// Recording is an open file of samples. It is not safe for concurrent use.
type Recording struct {
	name, description string
	options           Options
	source            *source
	charset, codePage encoding.Encoding // of the whole text; of names that are not UTF-8
	markBytes         int64
	channels          []Channel
	format            format
	tracks            []*track
	warnings          []string
}

// Open opens a recording, or standard input for "-". The format is found from the content.
func Open(path string, options Options) (*Recording, error) {
	name := path
	if path == "-" {
		name = "standard input"
	}
	s, err := openSource(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return open(name, s, options)
}

func open(name string, s *source, options Options) (*Recording, error) {
	r := &Recording{name: name, source: s, options: options}
	if err := r.identify(); err != nil {
		return nil, errors.Join(r.locate(err), s.close())
	}
	for i := range r.channels {
		if c := &r.channels[i]; options.StartTimes == "ignore" || options.ignoresTime() || c.OriginNs < 0 || c.OriginNs >= delimited.MaxTimeNs {
			c.OriginNs = 0
		}
	}
	r.source.furthest.Store(0)
	return r, nil
}

// identify finds the format, and has it list the channels.
func (r *Recording) identify() error {
	if err := r.options.check(); err != nil {
		return err
	}
	head, err := readHead(r.source.stream(), signatureBytes)
	starts := func(magic ...string) bool {
		return slices.ContainsFunc(magic, func(m string) bool { return bytes.HasPrefix(head, []byte(m)) })
	}
	if starts("\x1f\x8b") {
		r.source.gzipped = true
		head, err = readHead(r.source.stream(), signatureBytes)
	}
	if err != nil {
		return err
	}
	if r.codePage, err = codePage(r.options.Encoding); err != nil {
		return err
	}
	if err := refuseForeign(head); err != nil {
		return err
	}
	var openBinary func() error
	switch {
	case starts("RIFF", "RIFX", "RF64", "BW64"):
		openBinary = r.openWAV
	case starts("TDSm"):
		openBinary = r.openTDMS
	case mat.Is(head):
		openBinary = r.openMAT
	case starts("PK\x03\x04"):
		openBinary = r.openWorkbook
	default:
		r.charset, r.markBytes = unicodeForm(head)
		return r.openText()
	}
	if err := r.source.unpack(); err != nil {
		return err
	}
	return openBinary()
}

// Name returns the file's name, for messages.
func (r *Recording) Name() string { return r.name }

// Description says in words what kind of file this was understood to be.
func (r *Recording) Description() string { return r.description }

// Channels lists the file's columns in order. The caller must not change it.
func (r *Recording) Channels() []Channel { return r.channels }

// Progress returns how many of the file's bytes have been read.
func (r *Recording) Progress() (done, total int64) { return r.source.furthest.Load(), r.source.size }

// Warnings lists what has so far been assumed or left out.
func (r *Recording) Warnings() []string { return r.warnings }

func (r *Recording) warnf(format string, args ...any) {
	const most = 20
	w := r.name + ": " + fmt.Sprintf(format, args...)
	if len(r.warnings) < most && !slices.Contains(r.warnings, w) {
		r.warnings = append(r.warnings, w)
	}
}

func (r *Recording) locate(err error) error { return fmt.Errorf("%s: %w", r.name, err) }

// Close ends all streams.
func (r *Recording) Close() error {
	for _, t := range r.tracks {
		t.pass.close()
	}
	r.tracks = nil
	return r.source.close()
}

// addChannel lists a channel. A unit given apart outranks one in the heading.
func (r *Recording) addChannel(heading, unit string, rateHz float64) *Channel {
	heading = r.decode(heading)
	name, stem, inHeading := label.Split(heading)
	r.channels = append(r.channels, Channel{
		Name: cmp.Or(name, strconv.Itoa(len(r.channels)+1)), Unit: cmp.Or(r.decode(unit), inHeading),
		RateHz: rateHz, IsTimed: rateHz > 0, label: heading, stem: stem,
	})
	return &r.channels[len(r.channels)-1]
}

// Find returns the index of the channel with that name, or that number counted from 1.
// Letter case, spaces and a unit in the heading do not matter.
func (r *Recording) Find(column string) (int, error) {
	i, err := find(r.channels, column)
	if err != nil {
		return 0, r.locate(err)
	}
	return i, nil
}

func find(channels []Channel, column string) (int, error) {
	folded := label.Fold(column)
	for _, matches := range []func(Channel) bool{
		func(c Channel) bool { return c.label == column },
		func(c Channel) bool { return label.Fold(c.label) == folded || label.Fold(c.Name) == folded },
		func(c Channel) bool {
			return label.Fold(c.stem) == folded || c.Unit != "" && label.Fold(c.stem+" "+c.Unit) == folded
		},
		func(c Channel) bool { return label.Fold(c.alias) == folded },
		func(c Channel) bool { return c.Unit != "" && label.Fold(c.Unit) == folded && len(channels) == 1 },
	} {
		first := slices.IndexFunc(channels, matches)
		if first < 0 || folded == "" {
			continue
		}
		if next := slices.IndexFunc(channels[first+1:], matches); next >= 0 {
			next += first + 1
			return 0, fmt.Errorf("%q could be column %d (%s) or %d (%s): give the number or the whole heading",
				column, first+1, channels[first].label, next+1, channels[next].label)
		}
		return first, nil
	}
	if n, err := strconv.Atoi(strings.TrimSpace(column)); err == nil && n >= 1 && n <= len(channels) {
		return n - 1, nil
	}
	return 0, fmt.Errorf("%w %q; %s", ErrNoColumn, column, listChannels(channels))
}

// findTimeColumn does not return ErrNoColumn, which would say that a signal's column is absent.
func findTimeColumn(channels []Channel, column string) (int, error) {
	i, err := find(channels, column)
	if err != nil {
		return -1, errors.New("time_column: " + err.Error())
	}
	return i, nil
}

func listChannels(channels []Channel) string {
	if !slices.ContainsFunc(channels, func(c Channel) bool { return c.label != "" }) {
		return fmt.Sprintf("the file has no names, so give a number from 1 to %d", len(channels))
	}
	names := make([]string, len(channels))
	for i, c := range channels {
		names[i] = fmt.Sprintf("%d %q", i+1, c.Name)
	}
	return "the columns are " + strings.Join(names, ", ")
}
