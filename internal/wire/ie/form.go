package ie

// Header is the envelope of a PDU.
type Header struct {
	Kind        Kind
	Procedure   ProcedureCode
	Criticality Criticality
}

// Form describes one type of message.
type Form struct {
	Header
	name       string
	extensions bool // its SEQUENCE has protocolExtensions
	answered   bool // it is a request that has a response
}

// Request is the form of the message that starts a class 1 procedure.
func Request(code ProcedureCode, name string) *Form {
	return &Form{Header: Header{Initiating, code, Reject}, name: name, answered: true}
}

// Response is the form of a class 1 procedure's successful outcome.
func Response(code ProcedureCode, name string) *Form {
	return &Form{Header: Header{Successful, code, Reject}, name: name}
}

// Failure is the form of a class 1 procedure's unsuccessful outcome.
func Failure(code ProcedureCode, name string) *Form {
	return &Form{Header: Header{Unsuccessful, code, Reject}, name: name}
}

// Indication is the form of a class 2 procedure's only message.
func Indication(code ProcedureCode, name string) *Form {
	return &Form{Header: Header{Initiating, code, Ignore}, name: name}
}

// WithExtensions returns the form with a protocolExtensions container.
func (f Form) WithExtensions() *Form {
	f.extensions = true
	return &f
}

// Is reports whether h introduces a message of this form. The criticality
// received matters only for a procedure that the receiver does not know.
func (f Form) Is(h Header) bool { return f.Kind == h.Kind && f.Procedure == h.Procedure }
