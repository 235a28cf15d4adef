package monitor

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// conditionChooser decides a shaft's operating condition: a detected misfire comes first, then
// the last word on its topic, then the flag or the vessel file.
type conditionChooser struct {
	shaft   *shaft
	source  config.ConditionSource
	chosen  chosenCondition
	misfire bool
}

// chosenCondition is stored in the checkpoint.
type chosenCondition struct {
	Initial string `json:"initial"`        // by the flag or the vessel file
	Told    string `json:"told,omitempty"` // the last word on the topic
	// Recorded is that of the last Condition record. Before the first, the vessel file's holds.
	Recorded string `json:"recorded,omitempty"`
}

func addConditions(m *Monitor) error {
	for _, sh := range m.shafts {
		c := &conditionChooser{shaft: sh, chosen: chosenCondition{Initial: m.initialCondition(sh.config)}}
		c.source = *cmp.Or(sh.config.Condition, &config.ConditionSource{Initial: config.ConditionNormal})
		if !slices.Contains(config.Conditions(), c.chosen.Initial) {
			return unknownCondition(c.chosen.Initial)
		}
		buffer(m, sh.config.ID+"/conditions/misfiring", &c.misfire)
		keep(m, "condition/"+sh.config.ID, c)
		if c.source.Topic != "" && !m.options.Offline {
			m.subscribe(c.source.Topic, &tap{id: sh.config.ID + "/condition", role: record.ConditionRole, topic: c.source.Topic}, c.hear)
		}
		// A checkpoint may have been made under another flag or vessel file.
		m.onAdvance = append(m.onAdvance, c.settleNow)
		m.onFinish = append(m.onFinish, func() { c.forceMisfire(math.MinInt64, false) })
		sh.onSpeed, sh.onMisfire = append(sh.onSpeed, c.followClock), append(sh.onMisfire, c.forceMisfire)
	}
	return nil
}

func (c *conditionChooser) MarshalJSON() ([]byte, error) { return json.Marshal(c.chosen) }

// UnmarshalJSON restores the topic's last word, unless the topic is gone or the initial condition
// that it replaced has been changed.
func (c *conditionChooser) UnmarshalJSON(data []byte) error {
	var stored chosenCondition
	err := json.Unmarshal(data, &stored)
	if c.shaft.monitor.options.Replay || stored.Initial == c.chosen.Initial && c.source.Topic != "" {
		c.chosen = stored
	}
	c.chosen.Recorded = stored.Recorded
	return err
}

func unknownCondition(name string) error {
	return fmt.Errorf("the operating condition %.40q is not one of %s", name, strings.Join(config.Conditions(), ", "))
}

// forceMisfire puts the shaft in the misfire condition from a time on, or lets the chosen one
// return. It may be called at every judgement.
func (c *conditionChooser) forceMisfire(timeNs int64, on bool) {
	c.misfire = on
	c.settle(timeNs, timeNs)
}

// hear takes a condition's name, bare or as {"condition": name}. A retained one counts: it is a state.
func (c *conditionChooser) hear(msg Message) error {
	payload := bytes.TrimSpace(msg.Payload)
	name := strings.Trim(string(payload), `"`)
	if len(payload) == 0 {
		return nil // a retained message is being removed
	}
	if payload[0] == '{' {
		var object struct{ Condition *string }
		if err := json.Unmarshal(payload, &object); err != nil {
			return fmt.Errorf("%s/condition: %w", c.shaft.config.ID, err)
		}
		if object.Condition == nil {
			return fmt.Errorf(`%s/condition: no key "condition": %w`, c.shaft.config.ID, ingest.ErrNotInMessage)
		}
		name = *object.Condition
	}
	if !slices.Contains(config.Conditions(), name) {
		return fmt.Errorf("%s/condition: %w", c.shaft.config.ID, unknownCondition(name))
	}
	c.chosen.Told = name
	c.settleNow()
	return nil
}

// settleNow applies the choice to the samples still to come, whatever their clock reads.
func (c *conditionChooser) settleNow() (changed bool) {
	sh, fromNs := c.shaft, int64(math.MinInt64)
	if sh.pickup != nil && sh.pickup.input.state.Started {
		fromNs = sh.pickup.input.state.UntilNs
	}
	return c.settle(fromNs, sh.monitor.nowNs(sh.config.ID))
}

// settle applies the choice from fromNs on, and records a change at atNs unless that is no time.
func (c *conditionChooser) settle(fromNs, atNs int64) (changed bool) {
	sh, condition := c.shaft, cmp.Or(c.chosen.Told, c.chosen.Initial)
	if c.misfire {
		condition = config.ConditionMisfire
	}
	changed = sh.setCondition(fromNs, condition)
	if condition != cmp.Or(c.chosen.Recorded, c.source.Initial) && atNs != math.MinInt64 {
		c.chosen.Recorded, changed = condition, true
		sh.monitor.emit(record.Condition{Time: record.Time(atNs), Shaft: sh.config.ID, Condition: condition})
	}
	return changed
}

// followClock keeps the present condition in force when the gateway's clock goes back past its start.
func (c *conditionChooser) followClock(s speedSample) {
	sh := c.shaft
	if sh.conditions[len(sh.conditions)-1].TimeNs > max(s.ToNs, sh.pickup.input.state.UntilNs) {
		sh.conditions = []conditionChange{{math.MinInt64, sh.condition()}}
	}
}
