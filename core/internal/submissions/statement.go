package submissions

import "context"

func (r *reading) readStatement(ctx context.Context) error { return nil }
