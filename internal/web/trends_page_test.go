package web

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestTrendsViewInChromium(t *testing.T) {
	t.Parallel()
	f, b := start(t, ""), newBrowser(t)
	f.vessel.Shafts[0].Engine = &config.Engine{Strokes: 4, Cylinders: 6}
	f.locked(func() { f.live = record.Live{Shafts: turning(new(12.3))} })
	at := func(second int) record.Time { return epoch.Add(time.Duration(second) * time.Second) }
	f.commit(trendAt(at(30), 50), trendAt(at(7200), 99),
		record.Resonance{Time: at(40), Shaft: "main", Section: "intermediate", Order: 6, RPM: 53.1},
		record.Resonance{Time: at(7200), Shaft: "main", Section: "intermediate", Order: 6, RPM: 51.7},
		record.Settings{Time: at(9000), Changes: []record.Change{{Key: "shafts[main].sections[intermediate].material.tensile_mpa", From: "500", To: "600"}}})
	// The shaft runs ahead, stands for a minute, and runs astern.
	for second := range 200 {
		speed := record.Speed{Time: at(second), Shaft: "main", RPM: 40, Astern: second >= 120}
		if second >= 50 && second < 120 {
			if speed.RPM = 0; second != 50 && second != 110 {
				continue
			}
		}
		f.commit(speed)
	}
	b.open(f.url + "/#trends")
	b.await("#view-trends select", "0.511.52")

	// The page's charts and requests are noted on their way.
	const spy = `{
		window.asked = []; window.drawn = {};
		const send = fetch, Plot = uPlot;
		window.fetch = (address, options) => (asked.push(String(address)), send(address, options));
		window.uPlot = new Proxy(Plot, {construct: (_, [options, ...rest]) => (drawn[options.series[1].label] = new Plot(options, ...rest))});
		HTMLAnchorElement.prototype.click = () => {};
	}`
	b.evaluate("(() => " + spy + ")()")
	b.click("[aria-expanded]")
	b.see("#dates")
	b.evaluate(`(dates.elements.from.value = '2026-01-01T00:00', dates.elements.to.value = '2026-01-01T01:00')`)
	b.click("#trend-csv")
	b.until(fmt.Sprintf(`asked.some(a => a.includes('format=csv') && a.includes('from=%d&to=%d') && !a.includes('points'))`, at(0)/1e9, at(3600)/1e9))
	b.await("#worst", "50.0 MPa, 111 % of τ1")

	b.until(`drawn.Speed?.series[2]?.label == 'Astern' && drawn.Speed.data[2].includes(40)`)
	if line := b.evaluate(`JSON.stringify(drawn.Speed.data[1])`); strings.Contains(line, "null") || !strings.Contains(line, "40,0") {
		t.Errorf("the speed line breaks at the stop: %s", line)
	}

	b.open(b.evaluate("location.href.replace('#trends', '&theme=night#trends')"))
	b.await("#period", "2026-01-01 00:00:00 to 2026-01-01 01:00:00")
	b.await(".remark", "tensile_mpa from 500 to 600")
	if b.await(".resonances", "53.1"); strings.Contains(b.text(".resonances"), "51.7") {
		t.Error("a critical speed from outside the range is shown")
	}
}
