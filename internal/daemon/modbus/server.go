package modbus

import (
	"log/slog"
	"time"

	protocol "github.com/simonvetter/modbus"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// maxClients leaves room for the connections that a restarted controller has left half open.
const maxClients = 64

// Source is the daemon. Its methods are called from many goroutines, and never wait.
type Source interface {
	Live() record.Live
	// Pulse returns the uptime at which Live was last brought up to date, and how long ago that was.
	Pulse() (uptime, age time.Duration)
}

// Server is a running Modbus TCP server.
type Server struct{ server *protocol.ModbusServer }

// Listen starts the server that the vessel file's modbus key describes. The addresses stay those of
// this file until the server is closed, whatever a reload changes.
func Listen(v *config.Vessel, source Source, log *slog.Logger) (*Server, error) {
	c := v.Modbus
	registers, err := Layout(v)
	if err != nil {
		return nil, err
	}
	server, err := protocol.NewServer(&protocol.ServerConfiguration{
		URL: "tcp://" + c.Listen, Timeout: c.IdleTimeout, MaxClients: maxClients,
		// It writes a line for each bad frame, so a faulty client could fill the log.
		Logger: slog.NewLogLogger(log.Handler(), slog.LevelDebug),
	}, handler{registers, source})
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		return nil, c.Errorf("listen", "cannot be used: %v", err)
	}
	return &Server{server}, nil
}

// Close frees the address and drops every connection.
func (s *Server) Close() { _ = s.server.Stop() }

// handler answers every unit id alike.
type handler struct {
	registers []Register
	source    Source
}

// read returns the registers from an address on. Unused addresses between others hold 0, so that a client
// can fetch a whole block at once. A request that reaches outside the blocks is refused.
func (h handler) read(from, count uint16, content func(Register, *view) []uint16) ([]uint16, error) {
	words, v, inUse := make([]uint16, count), look(h.source), map[int]bool{}
	for _, r := range h.registers {
		inUse[r.Address/blockSize] = true
		for i, word := range content(r, v) {
			if at := r.Address + i - int(from); at >= 0 && at < len(words) {
				words[at] = word
			}
		}
	}
	for at := range words {
		if !inUse[(int(from)+at)/blockSize] {
			return nil, protocol.ErrIllegalDataAddress
		}
	}
	return words, nil
}

func (h handler) HandleInputRegisters(r *protocol.InputRegistersRequest) ([]uint16, error) {
	return h.read(r.Addr, r.Quantity, Register.words)
}

// HandleHoldingRegisters serves the same registers, since some controllers read no other kind.
func (h handler) HandleHoldingRegisters(r *protocol.HoldingRegistersRequest) ([]uint16, error) {
	if r.IsWrite {
		return nil, protocol.ErrIllegalFunction
	}
	return h.read(r.Addr, r.Quantity, Register.words)
}

// HandleDiscreteInputs serves the lowest bit of each 16-bit register. For an alarm, that says whether it is active.
func (h handler) HandleDiscreteInputs(r *protocol.DiscreteInputsRequest) ([]bool, error) {
	words, err := h.read(r.Addr, r.Quantity, func(r Register, v *view) []uint16 {
		if r.Type == Int32 {
			return nil
		}
		return r.words(v)
	})
	bits := make([]bool, len(words))
	for i, word := range words {
		bits[i] = word != invalidUint16 && word&1 != 0
	}
	return bits, err
}

func (handler) HandleCoils(*protocol.CoilsRequest) ([]bool, error) {
	return nil, protocol.ErrIllegalFunction
}
