package influx

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os/exec"
	"reflect"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/format/lineprotocol"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// TestVictoriaMetrics holds docs/influxdb.md to what that server keeps of the points that it confirms.
func TestVictoriaMetrics(t *testing.T) {
	addr := testenv.FreeAddr(t)
	testenv.StartProcess(t, exec.Command(testenv.Tool(t, "victoria-metrics"),
		"-httpListenAddr", addr, "-storageDataPath", t.TempDir())).WaitListening(t, addr)

	const day = 24 * time.Hour
	now := time.Now().Truncate(time.Second)
	var lines []byte
	for offset, stressMPa := range map[time.Duration]float64{-90 * day: 1, 1500 * time.Microsecond: 61.5, 3 * day: 3} {
		p := record.NewPoint("torsion", record.Time(now.Add(offset).UnixNano())).Tag("section", "aft, port").
			Float("stress_mpa", stressMPa).Int("count", 7).Bool("inferred", true).Text("note", "a text")
		lines = lineprotocol.AppendLine(lines, "M.V. Aurora", p)
	}
	for _, api := range []string{"v1", "v2"} {
		if q := deliverAll(t, Target{URL: "http://" + addr, V1: api == "v1", Bucket: api}, string(lines)); len(q.aside()) > 0 {
			t.Fatalf("api %s: the server refused %q", api, q.aside())
		}
	}

	at := now.UnixMilli() + 1
	want := map[string]string{}
	for name, value := range map[string]float64{"stress_mpa": 61.5, "count": 7, "inferred": 1, "note": 0} {
		for _, db := range []string{"v1", ""} { // only /write turns the database into a label
			want["torsion_"+name+" db="+db] = fmt.Sprint([]float64{value}, []int64{at})
		}
	}
	var got map[string]string
	testenv.Eventually(t, "the points to become visible", func() bool {
		got = exportSeries(t, addr, `{vessel="M.V. Aurora",section="aft, port"}`, now.Add(10*day))
		return len(got) >= len(want)
	})
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

// exportSeries returns the values and times of each matching series, by its name and database.
func exportSeries(t *testing.T, addr, match string, end time.Time) map[string]string {
	response, err := http.PostForm("http://"+addr+"/api/v1/export", url.Values{"match[]": {match}, "start": {"1"}, "end": {fmt.Sprint(end.Unix())}})
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	found := map[string]string{}
	for decoder := json.NewDecoder(response.Body); decoder.More(); {
		var series struct {
			Metric     map[string]string
			Values     []float64
			Timestamps []int64
		}
		if err := decoder.Decode(&series); err != nil {
			t.Fatal(err)
		}
		found[series.Metric["__name__"]+" db="+series.Metric["db"]] = fmt.Sprint(series.Values, series.Timestamps)
	}
	return found
}
