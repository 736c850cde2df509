package lsp

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"
	"sync"

	"github.com/sourcegraph/jsonrpc2"
)

// A stream frames messages as LSP does. Unlike jsonrpc2's own, it answers a malformed message
// with an error and goes on to the next.
type stream struct {
	in *bufio.Reader

	mu  sync.Mutex
	out io.Writer
}

func (s *stream) WriteObject(message any) error {
	var frame bytes.Buffer
	if err := (jsonrpc2.VSCodeObjectCodec{}).WriteObject(&frame, message); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	_, err := s.out.Write(frame.Bytes())
	return err
}

func (s *stream) ReadObject(message any) error {
	for {
		body, err := s.readFrame()
		if err == nil {
			err = decodeMessage(body, message)
		}
		refusal, ok := errors.AsType[*jsonrpc2.Error](err)
		if !ok {
			return err
		}
		response := struct {
			Version string          `json:"jsonrpc"`
			ID      *jsonrpc2.ID    `json:"id"` // null unless it can be made out
			Error   *jsonrpc2.Error `json:"error"`
		}{"2.0", readableID(body), refusal}
		if err := s.WriteObject(response); err != nil {
			return err
		}
	}
}

// Close leaves the streams to their owner.
func (*stream) Close() error { return nil }

func readableID(body []byte) *jsonrpc2.ID {
	var message struct{ ID *jsonrpc2.ID }
	if json.Unmarshal(body, &message) != nil {
		return nil
	}
	return message.ID
}

func decodeMessage(body []byte, message any) error {
	if !json.Valid(body) {
		return &jsonrpc2.Error{Code: jsonrpc2.CodeParseError, Message: "the message is not JSON"}
	}
	if bytes.TrimSpace(body)[0] != '{' {
		return &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the message is not an object"}
	}
	// An earlier, failed attempt may have left half a request behind.
	reflect.ValueOf(message).Elem().SetZero()
	if err := json.Unmarshal(body, message); err != nil {
		return &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: err.Error()}
	}
	return nil
}

// readFrame returns the body of the next message. The length is looked for anywhere in a line,
// which finds the next message after one whose length was wrong or missing.
func (s *stream) readFrame() ([]byte, error) {
	const header = "content-length:"
	length := -1
	for {
		raw, err := s.in.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return nil, err
		}
		line := strings.ToLower(strings.TrimSpace(string(raw)))
		if line == "" && length >= 0 {
			break
		}
		if i := strings.LastIndex(line, header); i >= 0 {
			if length, err = strconv.Atoi(strings.TrimSpace(line[i+len(header):])); err != nil || length < 0 {
				return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeParseError, Message: "Content-Length is not a length"}
			}
		}
	}
	if length > maxMessage {
		// Its body is passed over in the search for the next header.
		return nil, &jsonrpc2.Error{
			Code: jsonrpc2.CodeInvalidRequest, Message: fmt.Sprintf("the message is over %d bytes", maxMessage),
		}
	}
	body := make([]byte, length)
	_, err := io.ReadFull(s.in, body)
	return body, err
}
