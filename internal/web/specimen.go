package web

import (
	"cmp"
	"net/http"

	"github.com/shaftwatch/shaftwatch/internal/feature/specimen"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func specimenRoutes() []route {
	return []route{
		post("specimens/enter", "Enter a result, at the end or in front of the row at.", editSeries(record.SpecimenEnter)),
		post("specimens/correct", "Correct the row at, or confirm it.", editSeries(record.SpecimenCorrect)),
		post("specimens/withdraw", "Withdraw the row at.", editSeries(record.SpecimenWithdraw)),
		post("specimens/separate", "Restore the result that the row at replaced, and give the later one a new name.", editSeries(record.SpecimenSeparate)),
		post("specimens/dismiss", "Empty the list of refused messages.", editSeries(record.SpecimenDismiss)),
	}
}

type seriesEdit struct {
	Series   string              `json:"series"`
	At       *record.SpecimenKey `json:"at,omitempty"`
	Specimen string              `json:"specimen,omitempty"`
	Stress   float64             `json:"stress,omitempty"`
	Failed   *bool               `json:"failed,omitempty"`
	signature
}

func editSeries(action record.SpecimenAction) func(*request, seriesEdit) error {
	return func(r *request, e seriesEdit) error {
		c := &record.SpecimenCommand{Action: action, Series: e.Series, At: e.At, Specimen: oneLine(e.Specimen), Stress: e.Stress, Failed: e.Failed != nil && *e.Failed}
		signed, err := e.checked()
		c.By, c.Note = signed.By, signed.Note
		whole := action == record.SpecimenEnter || action == record.SpecimenCorrect
		err = cmp.Or(needed("series", e.Series != ""), err,
			needed("at", e.At != nil || action == record.SpecimenEnter || action == record.SpecimenDismiss),
			needed("specimen", c.Specimen != "" || !whole && action != record.SpecimenSeparate),
			needed("failed", e.Failed != nil || !whole))
		switch {
		case err != nil:
			return err
		case len(c.Specimen) > specimen.MaxNameBytes:
			return refuse(http.StatusBadRequest, "specimen may have %d characters", specimen.MaxNameBytes)
		case whole && (c.Stress <= 0 || c.Stress > mostReading):
			return refuse(http.StatusBadRequest, "stress is %g; write an amplitude above zero", c.Stress)
		}
		return r.command(record.Command{Specimen: c})
	}
}
