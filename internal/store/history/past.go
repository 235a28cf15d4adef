// Package history reads a section's stored past, with the limits of its time. The Trends view, its
// CSV file and the report all read through it, so they agree for any range.
package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// limitKey matches the keys of the vessel file that decide a section's limits. Its groups are the
// shaft's key, the shaft's id, and the section's key.
var limitKey = regexp.MustCompile(`^(?:rules$|(shafts\[([^\]]+)\])\.(?:rated_rpm|drive|barred_ranges|(sections\[[^\]]+\])\.` +
	`(?:kind|feature|outer_diameter_mm|inner_diameter_mm|material\.(?:steel|tensile_mpa|yield_mpa)|slot|hole_diameter_mm|ck|nominal_stress_mpa|approved_limits))\b)`)

// NotYet is the time of an edit of the vessel file that the daemon has not loaded.
const NotYet record.Time = math.MaxInt64

// Past is a store together with the limits that were in force at each time.
type Past struct {
	store   *store.Store
	present *config.Vessel
	edits   []record.Settings // of limits only, oldest first
	// vessels has the vessel file as it was before each edit, once that has been worked out.
	vessels map[int]*config.Vessel
}

// Open reads the changes of limits. The vessel file is the one that the daemon runs under.
func Open(ctx context.Context, s *store.Store, present *config.Vessel) (*Past, error) {
	p := &Past{store: s, present: present, vessels: map[int]*config.Vessel{}}
	return p, store.Each(ctx, s, store.Query{Kind: record.KindSettings}, func(edit record.Settings) error {
		p.add(edit)
		return nil
	})
}

// OpenEdited is Open for a vessel file that may have been edited since the daemon last loaded it.
func OpenEdited(ctx context.Context, s *store.Store, present *config.Vessel) (*Past, error) {
	p, err := Open(ctx, s, present)
	if err != nil {
		return nil, err
	}
	// Without a usable checkpoint the edit stays unknown. Each stored cycle still has its own limits.
	if c, err := s.Checkpoint(); err == nil && c != nil {
		path, _ := present.Source()
		if loaded, err := config.Parse(path, c.VesselFile); err == nil {
			p.add(record.Settings{Time: NotYet, Changes: Changes(loaded, present)})
		}
	}
	return p, nil
}

// add keeps an edit's changes of limits. A shaft or section that came or went had none to change.
func (p *Past) add(edit record.Settings) {
	all := edit.Changes
	edit.Changes = slices.DeleteFunc(slices.Clone(all), func(c record.Change) bool {
		parts := limitKey.FindStringSubmatch(c.Key)
		return parts == nil || slices.ContainsFunc(all, func(other record.Change) bool {
			return other.Key == parts[1]+".id" || other.Key == parts[1]+"."+parts[3]+".id"
		})
	})
	if len(edit.Changes) > 0 {
		p.edits = append(p.edits, edit)
	}
}

// At returns the present vessel file, with the limits and barred ranges of a time. It returns the
// same pointer for all times between two changes.
func (p *Past) At(t record.Time) *config.Vessel {
	next := slices.IndexFunc(p.edits, func(edit record.Settings) bool { return edit.Time > t })
	if next < 0 {
		return p.present
	}
	if p.vessels[next] == nil {
		var later []record.Change
		for _, edit := range p.edits[next:] {
			later = append(later, edit.Changes...)
		}
		p.vessels[next] = undone(p.present, later)
	}
	return p.vessels[next]
}

// ShaftAt is At for one shaft. It returns nil if the vessel file no longer has the shaft.
func (p *Past) ShaftAt(id string, t record.Time) *config.Shaft {
	v := p.At(t)
	if i := slices.IndexFunc(v.Shafts, func(sh config.Shaft) bool { return sh.ID == id }); i >= 0 {
		return &v.Shafts[i]
	}
	return nil
}

// LimitChange is one edit of the vessel file that changed a shaft's limits or barred ranges.
type LimitChange struct {
	Time record.Time `json:"time"`
	Text string      `json:"text"` // each key with its old and new value
}

// ChangesSince lists the changes of a shaft's limits after a time, oldest first.
func (p *Past) ChangesSince(shaft string, t record.Time) []LimitChange {
	changes := []LimitChange{}
	for _, edit := range p.edits {
		var texts []string
		for _, c := range edit.Changes {
			if parts := limitKey.FindStringSubmatch(c.Key); edit.Time > t && (parts[2] == "" || parts[2] == shaft) {
				texts = append(texts, fmt.Sprintf("%s from %s to %s", strings.TrimPrefix(c.Key, parts[1]+"."), cmp.Or(c.From, "none"), cmp.Or(c.To, "none")))
			}
		}
		if len(texts) > 0 {
			changes = append(changes, LimitChange{edit.Time, strings.Join(texts, ", ")})
		}
	}
	return changes
}
