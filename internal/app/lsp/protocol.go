package lsp

import "encoding/json"

// Error codes that LSP adds to JSON-RPC's.
const (
	codeServerNotInitialized = -32002
	codeRequestCancelled     = -32800
	codeContentModified      = -32801
)

// Severities of diagnostics, and types of messages to the user.
const (
	levelError   = 1
	levelWarning = 2
	levelInfo    = 3
)

// The part of LSP 3.17 that the server uses.
type (
	position struct {
		Line      int `json:"line"`
		Character int `json:"character"` // in UTF-16 code units
	}
	textRange struct {
		Start position `json:"start"`
		End   position `json:"end"`
	}
	location struct {
		URI   string    `json:"uri"`
		Range textRange `json:"range"`
	}
	markup struct {
		Kind  string `json:"kind"`
		Value string `json:"value"`
	}

	initializeParams struct {
		Capabilities          clientCapabilities `json:"capabilities"`
		InitializationOptions json.RawMessage    `json:"initializationOptions"`
	}
	clientCapabilities struct {
		Workspace struct {
			DidChangeWatchedFiles struct{ DynamicRegistration bool }
			InlayHint             struct{ RefreshSupport bool }
			WorkspaceEdit         struct{ ResourceOperations []string }
		}
		Window       struct{ WorkDoneProgress bool }
		TextDocument struct {
			PublishDiagnostics struct{ RelatedInformation bool }
			Hover              struct{ ContentFormat []string }
			CodeAction         struct{ CodeActionLiteralSupport *struct{} }
		}
	}
	initializeResult struct {
		Capabilities json.RawMessage `json:"capabilities"`
		ServerInfo   serverInfo      `json:"serverInfo"`
	}
	serverInfo struct {
		Name    string `json:"name"`
		Version string `json:"version"`
	}
	configurationParams struct {
		Settings json.RawMessage `json:"settings"`
	}
	messageParams struct {
		Type    int    `json:"type"`
		Message string `json:"message"`
	}

	progressParams struct {
		Token string        `json:"token"`
		Value progressValue `json:"value,omitzero"`
	}
	progressValue struct {
		Kind       string `json:"kind"`
		Title      string `json:"title,omitempty"`
		Message    string `json:"message,omitempty"`
		Percentage *int   `json:"percentage,omitempty"`
	}

	// documentParams serves every message about one document. Each uses some of the fields.
	documentParams struct {
		TextDocument   textDocument    `json:"textDocument"`
		ContentChanges []contentChange `json:"contentChanges,omitempty"`
		Position       position        `json:"position"`
		Range          textRange       `json:"range"`
		Context        actionContext   `json:"context"`
	}
	textDocument struct {
		URI     string `json:"uri"`
		Version int    `json:"version"`
		Text    string `json:"text,omitempty"`
	}
	contentChange struct {
		Range *textRange `json:"range,omitempty"` // nil replaces everything
		Text  string     `json:"text"`
	}
	actionContext struct {
		Only []string `json:"only,omitempty"`
	}

	publishParams struct {
		URI         string       `json:"uri"`
		Version     *int         `json:"version,omitempty"`
		Diagnostics []diagnostic `json:"diagnostics"`
	}
	diagnostic struct {
		Range           textRange       `json:"range"`
		Severity        int             `json:"severity"`
		Code            string          `json:"code"`
		CodeDescription codeDescription `json:"codeDescription,omitzero"`
		Source          string          `json:"source"`
		Message         string          `json:"message"`
		Related         []related       `json:"relatedInformation,omitempty"`
	}
	codeDescription struct {
		Href string `json:"href"`
	}
	related struct {
		Location location `json:"location"`
		Message  string   `json:"message"`
	}

	hover struct {
		Contents markup    `json:"contents"`
		Range    textRange `json:"range"`
	}
	inlayHint struct {
		Position    position `json:"position"`
		Label       string   `json:"label"`
		Tooltip     markup   `json:"tooltip"`
		PaddingLeft bool     `json:"paddingLeft"`
	}
	codeAction struct {
		Title       string        `json:"title"`
		Kind        string        `json:"kind"`
		Diagnostics []diagnostic  `json:"diagnostics,omitempty"`
		IsPreferred bool          `json:"isPreferred,omitempty"`
		Edit        workspaceEdit `json:"edit"`
	}
	workspaceEdit struct {
		Changes         map[string][]textEdit `json:"changes,omitempty"`
		DocumentChanges []documentChange      `json:"documentChanges,omitempty"`
	}
	// A documentChange creates the file at URI, or edits a document.
	documentChange struct {
		Kind         string        `json:"kind,omitempty"`
		URI          string        `json:"uri,omitempty"`
		TextDocument *anyVersionOf `json:"textDocument,omitempty"`
		Edits        []textEdit    `json:"edits,omitempty"`
	}
	anyVersionOf struct {
		URI     string `json:"uri"`
		Version *int   `json:"version"`
	}
	textEdit struct {
		Range   textRange `json:"range"`
		NewText string    `json:"newText"`
	}
)

// serverCapabilities asks for incremental changes. It says nothing of workspace folders, as each
// file finds its own module.
const serverCapabilities = `{
	"positionEncoding": "utf-16",
	"textDocumentSync": {"openClose": true, "change": 2, "save": {}},
	"hoverProvider": true,
	"inlayHintProvider": true,
	"codeActionProvider": {"codeActionKinds": ["quickfix", "refactor.rewrite"]}
}`

const watchRegistration = `{"registrations": [{
	"id": "files",
	"method": "workspace/didChangeWatchedFiles",
	"registerOptions": {"watchers": [{"globPattern": "**/*.go"}, {"globPattern": "**/go.{mod,sum,work}"},
		{"globPattern": "**/.zonecheck.toml"}, {"globPattern": "**/*baseline*"}]}
}]}`
