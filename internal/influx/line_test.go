package influx

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/format/lineprotocol"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestAwkwardNamesAndNotesStayTextInARealServer(t *testing.T) {
	x := testenv.StartInflux(t, "v1", "v2")
	p := record.NewPoint("alarm", 1766311200123456789).Tag("section", "aft, port=1 ø\nx\\").
		Text("note", "a \"b\",c=1i 5\nalarm v=1 \\").Float("value", 3).Float("tiny", 1e-300).Int("count", -7).Bool("active", true)
	p.Fields = append(p.Fields, record.Field{Key: "nan", Float: math.NaN()})
	want := testenv.Row{
		"time": "1766311200123456789", "vessel": "MV Aurora", "section": "aft, port=1 ø x/",
		"note": `a "b",c=1i 5 alarm v=1 \`, "value": "3", "tiny": "1e-300", "count": "-7", "active": "true",
	}
	for _, db := range []string{"v1", "v2"} {
		deliverAll(t, Target{URL: x.URL, V1: db == "v1", Bucket: db}, string(lineprotocol.AppendLine(nil, "MV Aurora", p)))
		rows := x.Query(db, "SELECT * FROM alarm")
		if len(rows) != 1 || len(rows[0]) != len(want) {
			t.Fatalf("api %s: got %v", db, rows)
		}
		for key, value := range want {
			if rows[0][key] != value {
				t.Errorf("api %s: %s is %q, want %q", db, key, rows[0][key], value)
			}
		}
	}

	t.Run("a partial write costs only the bad lines", func(t *testing.T) {
		q := deliverAll(t, Target{URL: x.URL, Bucket: "v2"}, "m v=1 1\nalarm value=\"text\" 1766311200123456790\nm v=2 2\nm v= 3\nm v=4 4\n")
		if rows := x.Query("v2", "SELECT v FROM m"); len(rows) != 3 || len(q.aside()) != 2 {
			t.Errorf("stored %v, set aside %q", rows, q.aside())
		}
	})
}
