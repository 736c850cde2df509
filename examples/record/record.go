// Package record parses a list of length-prefixed records. zonecheck proves every
// index and slice, so no input can make it panic.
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

// A Parser reads records from its data. Its invariant would be inferred too;
// stated, it cannot be broken unnoticed.
//
//zonecheck:invariant 0 <= offset && offset <= len(data)
type Parser struct {
	data   []byte
	offset int
}

// NewParser returns a parser at the start of data.
func NewParser(data []byte) *Parser { return &Parser{data: data} }

// Take returns the next n bytes, which must be there.
//
//zonecheck:requires 0 <= n && p.offset + n <= len(p.data)
func (p *Parser) Take(n int) []byte {
	taken := p.data[p.offset : p.offset+n]
	p.offset += n
	return taken
}

// Next returns the next record, and whether there is a whole one.
func (p *Parser) Next() (Record, bool) {
	if len(p.data)-p.offset < 2 {
		return Record{}, false
	}
	size := int(binary.BigEndian.Uint16(p.Take(2)))
	if size > len(p.data)-p.offset {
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
	for p := NewParser(data); p.offset < len(p.data); {
		record, ok := p.Next()
		if !ok {
			return nil, errors.New("malformed record")
		}
		records = append(records, record)
	}
	return records, nil
}
