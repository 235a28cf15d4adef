package history

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

func edited(t *testing.T, oldNew ...string) *config.Vessel {
	t.Helper()
	v, err := config.Parse("vessel.yaml", []byte(strings.NewReplacer(oldNew...).Replace(sim.VesselYAML)))
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestEachTimeHasItsOwnLimits(t *testing.T) {
	const barred, feature = "{from_rpm: 48, to_rpm: 58, max_dwell: 30s}", "feature: integral_flange"
	files := []*config.Vessel{
		edited(t, barred, "{from_rpm: 20, to_rpm: 25.5, max_dwell: 1m30s, conditions: [misfire]}\n      - "+barred),
		edited(t, "tensile_mpa: 600", "tensile_mpa: 500", "rules: iacs", "rules: kr"),
		edited(t, feature, feature+"\n        approved_limits: {source: letter, points: [{rpm: 10, tau1_mpa: 60}, {rpm: 110, tau1_mpa: 30}]}"),
		edited(t, "barred_ranges:\n      - "+barred, ""),
		edited(t),
	}
	s, err := store.Open(t.TempDir(), store.Options{Vessel: "demo"})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	// The daemon has loaded each file but the last, the second at the time 10.
	_, loaded := files[3].Source()
	batch := store.Batch{Checkpoint: &store.Checkpoint{VesselFile: loaded, Monitor: []byte("{}")}}
	for i := 1; i <= 3; i++ {
		batch.Records = append(batch.Records, record.Settings{Time: record.Time(10 * i), Changes: Changes(files[i-1], files[i])})
	}
	if err := s.Commit(batch); err != nil {
		t.Fatal(err)
	}
	past, err := OpenEdited(t.Context(), s, files[4])
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range files[:4] {
		if differences := Changes(past.At(record.Time(10*i+5)), want); len(differences) > 0 {
			t.Errorf("file %d differs in %+v", i, differences)
		}
	}
	if differences := Changes(files[4], edited(t)); len(differences) > 0 {
		t.Errorf("the present file was altered: %+v", differences)
	}
	if got := past.ChangesSince("other", 0); len(got) != 2 || got[0] != (LimitChange{10, "rules from iacs to kr"}) {
		t.Errorf("another shaft's changes are %+v", got)
	}
}

func TestARenamedSectionIsNoChangeOfLimits(t *testing.T) {
	present := edited(t, "id: intermediate", "id: renewed", "name: MV Demo", "name: MV Other")
	past := Past{present: present}
	if past.add(record.Settings{Time: 10, Changes: Changes(edited(t), present)}); past.At(5) != present {
		t.Errorf("the changes are %+v", past.edits)
	}
}
