package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
)

// The spare checkpoint lies outside the database, so that lifetime totals outlive damage to it.
// The file holds the checksum and the vessel file's length (uint32, little-endian), the vessel file
// and the monitor's state.
const spareName = "checkpoint.spare"

// SaveSpare replaces the spare checkpoint.
func (s *Store) SaveSpare(c *Checkpoint) error {
	head := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, c.crc()), uint32(len(c.VesselFile)))
	path := filepath.Join(s.dir, spareName)
	f, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	_, err = f.Write(bytes.Join([][]byte{head, c.VesselFile, c.Monitor}, nil))
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	return os.Rename(f.Name(), path)
}

// Spare returns the spare checkpoint, or nil if there is no sound one.
func (s *Store) Spare() *Checkpoint {
	data, err := os.ReadFile(filepath.Join(s.dir, spareName))
	if err != nil || len(data) < 8 {
		return nil
	}
	crc, size, body := binary.LittleEndian.Uint32(data), binary.LittleEndian.Uint32(data[4:]), data[8:]
	if uint64(size) > uint64(len(body)) {
		return nil
	}
	if c := (&Checkpoint{VesselFile: body[:size], Monitor: body[size:]}); c.crc() == crc {
		return c
	}
	return nil
}
