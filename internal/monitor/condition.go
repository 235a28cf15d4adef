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
	initial string
	told    toldCondition
	misfire bool
}

// toldCondition is the last word on the topic. It outlasts a restart, unless the initial
// condition that it replaced has been changed since.
type toldCondition struct {
	Condition string `json:"condition"`
	Replaced  string `json:"replaced"`
}

func addConditions(m *Monitor) error {
	for _, sh := range m.shafts {
		c := &sh.chooser
		*c = conditionChooser{shaft: sh, initial: m.initialCondition(sh.config)}
		if !slices.Contains(config.Conditions(), c.initial) {
			return unknownCondition(c.initial)
		}
		buffer(m, &c.misfire)
		if source := sh.config.Condition; source != nil && source.Topic != "" && !m.options.Offline {
			keep(m, "condition/"+sh.config.ID, &c.told)
			m.subscribe(source.Topic, c.hear)
		}
		// A checkpoint may have been made under another flag or vessel file.
		m.onAdvance = append(m.onAdvance, c.settleNow)
		m.onFinish = append(m.onFinish, func() { c.forceMisfire(math.MinInt64, false) })
		sh.onSpeed = append(sh.onSpeed, c.followClock)
	}
	return nil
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
	c.told = toldCondition{Condition: name, Replaced: c.initial}
	c.settleNow()
	return nil
}

// settleNow applies the choice to the samples still to come, whatever their clock reads.
func (c *conditionChooser) settleNow() (changed bool) {
	sh, fromNs := c.shaft, int64(math.MinInt64)
	if c.told.Condition != "" && c.told.Replaced != c.initial {
		c.told, changed = toldCondition{}, true
	}
	if sh.pickup != nil && sh.pickup.input.state.Started {
		fromNs = sh.pickup.input.state.UntilNs
	}
	return c.settle(fromNs, sh.monitor.nowNs(sh.config.ID)) || changed
}

// settle applies the choice from fromNs on, and records a change at atNs unless that is no time.
func (c *conditionChooser) settle(fromNs, atNs int64) (changed bool) {
	sh, condition := c.shaft, cmp.Or(c.told.Condition, c.initial)
	if c.misfire {
		condition = config.ConditionMisfire
	}
	if changed = sh.setCondition(fromNs, condition); changed && atNs != math.MinInt64 {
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
