// Package record parses a list of length-prefixed records. Its contracts let
// zonecheck prove every index and slice, so no input can make it panic.
//
//zonecheck:strict
package record

import (
	"bytes"
	"encoding/binary"
	"errors"
)

// A Record is a name and a value, written as a two-byte length and name=value.
type Record struct {
	Name, Value []byte
}

// A Parser reads records from Data, starting at Offset.
type Parser struct {
	Data   []byte
	Offset int
}

// Take returns the next n bytes, which must be there.
//
//zonecheck:requires 0 <= p.Offset && 0 <= n && p.Offset + n <= len(p.Data)
//zonecheck:ensures len(result) == n
//zonecheck:ensures 0 <= p.Offset && p.Offset <= len(p.Data)
func (p *Parser) Take(n int) []byte {
	taken := p.Data[p.Offset : p.Offset+n]
	p.Offset += n
	return taken
}

// Next returns the next record, and whether there is a whole one.
//
//zonecheck:requires 0 <= p.Offset && p.Offset <= len(p.Data)
//zonecheck:ensures 0 <= p.Offset && p.Offset <= len(p.Data)
func (p *Parser) Next() (Record, bool) {
	if len(p.Data)-p.Offset < 2 {
		return Record{}, false
	}
	size := int(binary.BigEndian.Uint16(p.Take(2)))
	if size > len(p.Data)-p.Offset {
		return Record{}, false
	}
	body := p.Take(size)
	equals := bytes.IndexByte(body, '=')
	if equals < 0 {
		return Record{}, false
	}
	return Record{body[:equals], body[equals+1:]}, true
}

// Parse returns all the records of data.
func Parse(data []byte) ([]Record, error) {
	var records []Record
	for p := (&Parser{Data: data}); p.Offset < len(p.Data); {
		record, ok := p.Next()
		if !ok {
			return nil, errors.New("malformed record")
		}
		records = append(records, record)
	}
	return records, nil
}
