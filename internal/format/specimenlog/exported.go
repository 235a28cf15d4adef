package specimenlog

import (
	"encoding/json"
	"slices"

	"github.com/shaftwatch/shaftwatch/assess/fatigue"
	"github.com/shaftwatch/shaftwatch/ingest"
)

// exported reads the table that `export --kind staircase` writes, if it is one. Each row is
// the series as it then stood, so the last has every result.
func exported(table *ingest.Table) (log Log, is bool, err error) {
	column := func(name string) int {
		return slices.IndexFunc(table.Channels(), func(c ingest.Channel) bool { return c.Name == name })
	}
	series, unit, tests, last := column("series"), column("unit"), column("tests"), table.Len()-1
	if min(series, unit, tests, last) < 0 {
		return log, false, nil
	}
	for row := range last {
		if table.Text(row, series) != table.Text(last, series) {
			return log, true, table.Errorf(row, "the export holds several series; export one with --subject")
		}
	}
	// These are the keys of record.SpecimenTest. They are released, so they cannot change.
	var results []struct {
		Specimen string  `json:"specimen"`
		Stress   float64 `json:"stress"`
		Failed   bool    `json:"failed"`
	}
	if err := json.Unmarshal([]byte(table.Text(last, tests)), &results); err != nil {
		return log, true, table.Errorf(last, "the tests cannot be read: %v", err)
	}
	log.Unit = table.Text(last, unit)
	for _, r := range results {
		log.Tests = append(log.Tests, fatigue.Test{Specimen: r.Specimen, Level: r.Stress, Failed: r.Failed})
	}
	return log, true, nil
}
