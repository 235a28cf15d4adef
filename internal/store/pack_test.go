package store

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store/columns"
)

// untidyTrends are about 4 MiB of rows of two sections. Times repeat, and the clock jumps both ways.
func untidyTrends(seed uint64) (trends []record.Record) {
	random, second := rand.New(rand.NewPCG(seed, 3)), 0
	for range 1500 {
		if second += random.IntN(12); random.IntN(200) == 0 {
			second += random.IntN(6000) - 3000
		}
		t := trend(second, 40*random.Float64())
		t.Section, t.Orders = []string{"mid", "aft"}[random.IntN(2)], []record.Order{{Order: 6, StressMPa: float64(random.IntN(1e5)) / 1e4}}
		// A long name makes few records fill several blocks, which keeps the tests quick.
		t.Judged.Add(record.Judged{Manner: record.Manner{Condition: strings.Repeat("x", 2400)}, From: t.Time, Until: t.Time + 1, RPM: 80, StressMPa: t.StressMPa, Tau1MPa: 40})
		trends = append(trends, t)
	}
	return trends
}

func inOrder(records []record.Record, q Query) []record.Trend {
	want := []record.Trend{}
	for _, r := range records {
		if h := r.Head(); (q.Subject == "" || h.Subject == q.Subject) && h.Time >= q.From && (q.To == 0 || h.Time < q.To) {
			t, _ := r.(record.Trend)
			want = append(want, t)
		}
	}
	if slices.SortStableFunc(want, func(a, b record.Trend) int { return cmp.Compare(a.Time, b.Time) }); q.Newest {
		slices.Reverse(want)
	}
	return want[:min(len(want), cmp.Or(q.Limit, len(want)))]
}

func wantAll(t *testing.T, s *Store, records []record.Record) {
	t.Helper()
	q := Query{Kind: record.KindTrend}
	if got := must(List[record.Trend](t.Context(), s, q)); !reflect.DeepEqual(got, inOrder(records, q)) {
		t.Fatalf("%d records, which are not the %d that were stored", len(got), len(records))
	}
}

func blocksIn(s *Store) int64 { return s.writer.number(`SELECT count(*) FROM series_packed`) }

func TestPackingChangesNoAnswer(t *testing.T) {
	s, records := open(t, t.TempDir(), Limits{}), untidyTrends(1)
	commit(t, s, Batch{Records: records})
	all := Query{Kind: record.KindTrend}
	thinned := Query{Kind: record.KindTrend, Subject: "main/mid", From: epoch, To: epoch.Add(4000 * time.Second), Limit: 500}
	texts := must(List[json.RawMessage](t.Context(), s, all))
	worst, _, err := Series[record.Trend](t.Context(), s, thinned)
	if trim(s); err != nil || len(worst) < 100 || blocksIn(s) < 4 {
		t.Fatalf("%d steps and %d blocks: %v", len(worst), blocksIn(s), err)
	}
	if !reflect.DeepEqual(must(List[json.RawMessage](t.Context(), s, all)), texts) {
		t.Error("the JSON has changed")
	}
	if after, _, err := Series[record.Trend](t.Context(), s, thinned); err != nil || !reflect.DeepEqual(after, worst) {
		t.Errorf("the worst records have changed: %v", err)
	}
	random := rand.New(rand.NewPCG(1, 4))
	for range 60 {
		end := func() record.Time {
			return []record.Time{0, 1, 1}[random.IntN(3)] * (records[random.IntN(len(records))].Head().Time + record.Time(random.IntN(2)))
		}
		q := Query{record.KindTrend, []string{"", "main/mid"}[random.IntN(2)], end(), end(), []int{0, 1, 40, 300}[random.IntN(4)], random.IntN(2) == 0}
		if got, want := must(List[record.Trend](t.Context(), s, q)), inOrder(records, q); !reflect.DeepEqual(got, want) {
			t.Fatalf("%+v gives %d records, which are not the %d expected", q, len(got), len(want))
		}
	}
}

// The full records can reach further back than the finer roll-ups do.
func TestASeriesReadsTheBlocksWhereItsRollUpIsGone(t *testing.T) {
	s, records := open(t, t.TempDir(), Limits{}), untidyTrends(6)
	commit(t, s, Batch{Records: records})
	trim(s)
	must(s.writer.db.Exec(`DELETE FROM series_10s; DELETE FROM series_1m`))
	s.state.Trimmed = map[string]bool{"series_10s": true, "series_1m": true}
	q := Query{Kind: record.KindTrend, Subject: "main/mid", From: epoch, To: epoch.Add(time.Hour), Limit: 32}
	got, step, err := Series[record.Trend](t.Context(), s, q)
	var want []record.Trend
	q.Limit = 0
	for _, r := range inOrder(records, q) {
		if n := len(want); n == 0 || StepStart(r.Time, step) != StepStart(want[n-1].Time, step) {
			want = append(want, r)
		} else if r.StressMPa > want[n-1].StressMPa {
			want[n-1] = r
		}
	}
	if err != nil || step != 2*time.Minute || len(want) < 10 || !reflect.DeepEqual(got, want) {
		t.Errorf("%d records in steps of %v, which are not the %d expected: %v", len(got), step, len(want), err)
	}
}

func TestOnlyTheStoredOrdersAreRounded(t *testing.T) {
	s, r := open(t, t.TempDir(), Limits{}), trend(0, 35)
	queue := must(s.SetTargets([]string{"ship"}))[0]
	r.Orders = []record.Order{{Order: 6, StressMPa: 1.23456789, PhaseDeg: -12.3456789}}
	commit(t, s, Batch{Records: []record.Record{r}})
	if got := must(List[record.Trend](t.Context(), s, Query{Kind: record.KindTrend}))[0].Orders[0]; got != (record.Order{Order: 6, StressMPa: 1.2346, PhaseDeg: -12.35}) {
		t.Errorf("the store has %+v", got)
	}
	if lines := drain(t, queue); !bytes.Contains(lines, []byte("=1.23456789")) || !bytes.Contains(lines, []byte("=-12.3456789")) {
		t.Errorf("InfluxDB gets %s", lines)
	}
}

func TestAReaderMissesNothingThatIsPackedMeanwhile(t *testing.T) {
	for _, newest := range []bool{false, true} {
		s, records := open(t, t.TempDir(), Limits{}), untidyTrends(2)
		commit(t, s, Batch{Records: records})
		var got []record.Trend
		q := Query{Kind: record.KindTrend, Newest: newest}
		err := Each(t.Context(), s, q, func(r record.Trend) (err error) {
			if got = append(got, r); len(got)%200 == 1 {
				_, err = s.Trim()
			}
			return err
		})
		if err != nil || blocksIn(s) == 0 || !reflect.DeepEqual(got, inOrder(records, q)) {
			t.Errorf("newest first: %t; %d of %d records, %v", newest, len(got), len(records), err)
		}
	}
}

func TestEveryPeriodicKindHasAPackedForm(t *testing.T) {
	var fill func(v reflect.Value)
	fill = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Struct:
			for i := range v.NumField() {
				fill(v.Field(i))
			}
		case reflect.Slice:
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			fill(v.Index(0))
		case reflect.Pointer:
			v.Set(reflect.New(v.Type().Elem()))
			fill(v.Elem())
		default:
		}
	}
	for _, info := range record.Kinds() {
		if Periodic(info.Kind) {
			records := newRecords(info.Kind, 1).Elem()
			fill(records.Index(0))
			if _, err := columns.Encode(columns.List{Name: string(info.Kind), Slice: records.Interface()}); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestARowThatItsTypeWouldChangeKeepsItsBytes(t *testing.T) {
	sound := seal(must(json.Marshal(trend(0, 35))))
	rows := []filing{{Body: sound}, {Body: `{"time":1,"rpm":80.0}`}, {Body: `{"time":1,"new_key":2}`}, {Body: strings.Replace(sound, "35", "25", 1)}, {Body: "\xff"}}
	for i, r := range must(decodeBlock(record.KindTrend, must(encodeBlock(record.KindTrend, rows)))) {
		if i == 0 && r.packed == nil || i > 0 && r.body != rows[i].Body {
			t.Errorf("%s became %+v", rows[i].Body, r)
		}
	}
}

func TestADamagedBlockIsLeftOutAndDoubtsAllItsTime(t *testing.T) {
	s, records := open(t, t.TempDir(), Limits{}), untidyTrends(3)
	commit(t, s, Batch{Records: records})
	trim(s)
	var id int64
	var last record.Time
	var body []byte
	if err := s.writer.db.QueryRow(`SELECT id, last_ns, body FROM series_packed ORDER BY length(body) DESC`).Scan(&id, &last, &body); err != nil {
		t.Fatal(err)
	}
	lost := len(must(decodeBlock(record.KindTrend, body)))
	body[len(body)/2] ^= 1
	must(s.writer.db.Exec(`UPDATE series_packed SET body = ? WHERE id = ?`, body, id))
	if got := must(List[record.Trend](t.Context(), s, Query{Kind: record.KindTrend})); len(got) != len(records)-lost {
		t.Errorf("%d records are left of %d, and the block had %d", len(got), len(records), lost)
	}
	if len(s.Unreadable(last, 0)) != 1 || len(s.Unreadable(last+1, 0)) != 0 {
		t.Errorf("unreadable: %d", len(s.Unreadable(0, 0)))
	}
}

func TestPackedRecordsAreTrimmedFirstAndLeaveNoHole(t *testing.T) {
	s := open(t, t.TempDir(), Limits{})
	records := untidyTrends(4)
	for i, r := range records {
		tidy, _ := r.(record.Trend)
		tidy.Time, tidy.Section = trend(i, 0).Time, "mid"
		records[i] = tidy
	}
	commit(t, s, Batch{Records: records})
	full, q := trim(s).FullBytes, Query{Kind: record.KindTrend, Subject: "main/mid"}
	for _, keepBytes := range []int64{full - 1, packBytes / 2} {
		cut := trimmer{writer: s.writer, state: s.snapshot(), budget: trimBytes, packing: true}
		cut.state.Trimmed = map[string]bool{}
		err := cut.transact(func() {
			for cut.cutRecords("series", cut.held("series")-keepBytes) {
			}
		})
		s.adopt(cut.state)
		left, tiers := must(List[record.Trend](t.Context(), s, q)), must(s.Tiers(t.Context(), q))
		if err != nil || len(left) == len(records) || (blocksIn(s) > 0) != (keepBytes > packBytes) {
			t.Fatalf("%d records and %d blocks are left: %v", len(left), blocksIn(s), err)
		}
		wantAll(t, s, records[len(records)-len(left):])
		if len(tiers) != 2 || tiers[1].From != left[0].Time || must(s.TrimmedBefore(t.Context(), q.Kind)) != left[0].Time {
			t.Errorf("the full records begin at %v, but the tiers are %+v", left[0].Time, tiers)
		}
	}
}

// SQLite's limit on the number of pages gives the error of a full disk.
func TestAFullDiskStopsPackingAndLosesNothing(t *testing.T) {
	dir, records := t.TempDir(), untidyTrends(5)
	s := open(t, dir, Limits{})
	commit(t, s, Batch{Records: records})
	must(s.writer.db.Exec(`DROP TABLE series_packed; PRAGMA user_version = 1; VACUUM`))
	s.packing.Store(false) // as after an Open that found no room to migrate
	reader := must(OpenReadOnly(dir))
	defer reader.Close()
	stops := map[int64]bool{}
	for pages := s.writer.number(`PRAGMA page_count`); !stops[-1]; pages++ {
		must(s.writer.db.Exec(fmt.Sprint(`PRAGMA max_page_count = `, pages)))
		trim(s)
		version := s.writer.number(`PRAGMA user_version`)
		if version >= packedSince && blocksIn(s) > 0 {
			version = -1
		}
		if !stops[version] {
			wantAll(t, reader, records)
		}
		stops[version] = true
	}
	if len(stops) != 3 {
		t.Errorf("the disk should fill in the migration, then in the packing, and then have room: %v", stops)
	}
}

// The block was written by the first release that packs. Never replace it.
func TestAStoredBlockIsStillRead(t *testing.T) {
	var got []byte
	for _, r := range must(decodeBlock(record.KindTrend, must(os.ReadFile("testdata/trends.block")))) {
		got = append(append(got, must(json.Marshal(must(decode[record.Trend](nil, &r))))...), '\n')
	}
	var want []byte
	for line := range bytes.Lines(must(os.ReadFile("testdata/trends.jsonl"))) {
		info, _ := record.KindTrend.Info()
		want = append(append(want, must(json.Marshal(must(info.Decode(line))))...), '\n')
	}
	if len(want) == 0 || !bytes.Equal(got, want) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
