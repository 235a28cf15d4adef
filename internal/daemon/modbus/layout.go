// Package modbus shows the monitor's state to a ship's alarm system, as read-only Modbus TCP registers.
//
// An address is wired into another system once, and must then keep its meaning for the life of the
// ship. So the lists in this file only grow at their ends, and no address depends on a section.
package modbus

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/credential"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

const (
	blockSize   = 100 // the ship has the first block, and each shaft has one after it
	alarmsStart = 20  // within a block
	listedStart = 5000
	maxShafts   = listedStart/blockSize - 1
	maxListed   = 1000
)

// shipKinds are the alarms that have a register in the ship's block.
var shipKinds = []record.AlarmKind{
	record.TestAlarm, record.BrokerUnreachable, record.StorageLow, record.StorageDamaged,
	record.InfluxUnreachable, record.InfluxRefused, record.TotalsUnclaimed,
}

// shaftKinds are the alarms that have a register in each shaft's block.
var shaftKinds = []record.AlarmKind{
	record.Tau1Exceeded, record.Tau2Exceeded, record.BarredRangeDwell, record.Overspeed, record.Misfire,
	record.SensorFault, record.DataGap, record.FatigueDamage, record.BearingLoad, record.ResonanceShift,
	record.GearTorque, record.GearHammering, record.GeneratorTorque, record.RotorSwing, record.CouplingTorque,
	record.CouplingMaxTorque, record.DamperTwist, record.DamperTorque, record.PowerLoss, record.ChannelLimit,
	record.ZeroDrift,
}

// Type says how a value is held.
type Type string

// The types.
const (
	Uint16 Type = "uint16"
	Int32  Type = "int32" // in two registers, the high word first
	State  Type = "alarm" // one register of bits, and a discrete input at the same address
)

// Register is one line of the map.
type Register struct {
	Address int    `json:"address"` // counted from 0
	Name    string `json:"name"`
	Type    Type   `json:"type"`
	// Scale is what one count stands for, in Unit. It is 0 for a register that holds no measurement.
	Scale   float64 `json:"scale,omitempty"`
	Unit    string  `json:"unit,omitempty"`
	Meaning string  `json:"meaning"`

	// read returns the value, or NaN if there is none.
	read func(*view) float64
}

// Check fails for a vessel file that turns the server on, and with which it would not start.
func Check(v *config.Vessel) (err error) {
	if v.Modbus != nil {
		_, err = Layout(v)
	}
	return err
}

// Layout returns the registers of a vessel file, in the order of their addresses. It fails for a file
// with which the server would not start.
func Layout(v *config.Vessel) ([]Register, error) {
	if c := v.Modbus; c != nil && !credential.Loopback(c.Listen) && !c.AllowAnonymous {
		return nil, c.Errorf("listen", "is %s, beyond loopback, and Modbus has no login; write allow_anonymous: true to let that network read the registers", c.Listen)
	}
	if len(v.Shafts) > maxShafts {
		return nil, v.Errorf("shafts", "has more than the %d shafts for which Modbus has addresses", maxShafts)
	}
	registers := shipRegisters()
	for i, kind := range shipKinds {
		registers = append(registers, alarmRegister(alarmsStart+i, string(kind), "Any alarm of this kind",
			func(a record.Alarm) bool { return a.Kind == kind }))
	}
	for n, shaft := range v.Shafts {
		start := (n + 1) * blockSize
		for _, r := range shaftRegisters(shaft.ID) {
			r.Address, r.Name = start+r.Address, shaft.ID+"/"+r.Name
			registers = append(registers, r)
		}
		for i, kind := range shaftKinds {
			registers = append(registers, alarmRegister(start+alarmsStart+i, shaft.ID+"/"+string(kind), "Any alarm of this kind on the shaft",
				func(a record.Alarm) bool { return a.Kind == kind && a.Shaft == shaft.ID }))
		}
	}
	listed, err := listedRegisters(v)
	return append(registers, listed...), err
}

func shipRegisters() []Register {
	return []Register{
		{Address: 0, Name: "heartbeat", Type: Uint16, Meaning: "Rises by 1 each second while data is being judged",
			read: func(v *view) float64 { return math.Mod(math.Floor(v.uptime.Seconds()), 1<<16) }},
		{Address: 1, Name: "watched", Type: Uint16, Meaning: "1 while every shaft is watched, else 0",
			read: func(v *view) float64 { return flag(v.summary.Watched && !v.stale) }},
		{Address: 2, Name: "active", Type: Uint16, Meaning: "The number of active alarms",
			read: func(v *view) float64 { return float64(v.summary.Active) }},
		{Address: 3, Name: "severity", Type: Uint16, Meaning: "Their highest severity: 0 none, 1 warning, 2 alarm, 3 critical",
			read: (*view).severity},
		{Address: 4, Name: "unacknowledged", Type: Uint16, Meaning: "The number of alarms that wait for an acknowledgement",
			read: func(v *view) float64 { return float64(v.summary.Unacknowledged) }},
	}
}

// shaftRegisters has addresses within the shaft's block.
func shaftRegisters(id string) []Register {
	of := func(read func(record.LiveShaft) float64) func(*view) float64 {
		return func(v *view) float64 { return read(v.shaft(id)) }
	}
	return []Register{
		{Address: 0, Name: "watched", Type: Uint16, Meaning: "1 while the shaft is watched, else 0",
			read: of(func(s record.LiveShaft) float64 { return flag(s.Watch == record.Watched) })},
		{Address: 1, Name: "motion", Type: Uint16, Meaning: "0 not known, 1 stopped, 2 ahead, 3 astern", read: of(motion)},
		{Address: 2, Name: "speed", Type: Int32, Scale: 0.01, Unit: "rpm", Meaning: "The speed, without a sign", read: of(speedRPM)},
		{Address: 4, Name: "torque", Type: Int32, Scale: 0.001, Unit: "kNm", Meaning: "The mean torque", read: of(torqueKNm)},
		{Address: 6, Name: "power", Type: Int32, Scale: 0.1, Unit: "kW", Meaning: "The power", read: of(powerKW)},
		{Address: 8, Name: "stress", Type: Int32, Scale: 0.01, Unit: "MPa", Meaning: "The vibratory stress in the section nearest its limit", read: of(stressMPa)},
		{Address: 10, Name: "share_of_limit", Type: Int32, Scale: 0.1, Unit: "%", Meaning: "That stress as a share of the limit that applies", read: of(limitPercent)},
		{Address: 12, Name: "barred", Type: Uint16, Meaning: "1 while the speed is in a barred range, else 0", read: of(barred)},
	}
}

// listedRegisters gives a register to each alarm that the vessel file lists. A mistyped id is refused,
// because its register would say "no alarm" for ever.
func listedRegisters(v *config.Vessel) (registers []Register, err error) {
	if v.Modbus == nil || len(v.Modbus.Alarms) == 0 {
		return nil, nil
	}
	if len(v.Modbus.Alarms) > maxListed {
		return nil, v.Modbus.Errorf("alarms", "has more than %d entries", maxListed)
	}
	m, err := monitor.New(v, monitor.Options{})
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, key := range m.AlarmKeys() {
		ids = append(ids, key.ID())
	}
	for _, target := range v.InfluxDB {
		ids = append(ids, record.AlarmKey{Kind: record.InfluxUnreachable, Target: target.ID}.ID(), record.AlarmKey{Kind: record.InfluxRefused, Target: target.ID}.ID())
	}
	for i, id := range v.Modbus.Alarms {
		if id == spare {
			continue
		}
		if !slices.Contains(ids, id) {
			return nil, v.Modbus.Errorf("alarms", "has %q, which this vessel file cannot raise; write %s to leave its address unused, or one of: %s",
				id, spare, strings.Join(ids, ", "))
		}
		registers = append(registers, alarmRegister(listedStart+i, id, "This one alarm", func(a record.Alarm) bool { return a.ID() == id }))
	}
	return registers, nil
}

// spare holds the place of an alarm that has left the list.
const spare = "spare"

func alarmRegister(address int, name, meaning string, counts func(record.Alarm) bool) Register {
	return Register{Address: address, Name: name, Type: State, Meaning: meaning, read: func(v *view) float64 { return float64(v.alarmBits(counts)) }}
}

// Describe returns the type as a person reads it, with the size of one count.
func (r Register) Describe() string {
	if r.Scale == 0 {
		return string(r.Type)
	}
	return fmt.Sprintf("%s × %g %s", r.Type, r.Scale, r.Unit)
}
