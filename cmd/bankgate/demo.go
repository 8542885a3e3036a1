package main

import (
	"context"
	"fmt"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/bus/link"
	"github.com/bankgate/bankgate/fixtures"
	"github.com/bankgate/bankgate/fixtures/fakebank"
	"github.com/bankgate/bankgate/protocol"
)

// demo moves money through a sandbox and says what happens. Each run has
// clients of its own, so it can be run again in the same directory.
type demo struct {
	sandbox *fixtures.Sandbox
	term    terminal
}

// run returns a customer whose withdrawals go by themselves, if a bank that pays them is enabled.
func (d *demo) run(ctx context.Context) (*fixtures.Customer, error) {
	var own *fixtures.Customer
	for _, channel := range d.sandbox.Channels() {
		customer, err := d.sandbox.NewCustomer(ctx, channel)
		if err != nil {
			return nil, err
		}
		d.term.printf("%s: client %s (%s) has authorised account %s\n", channel, customer.UID, customer.Name, protocol.Mask(customer.Number))
		if err := d.balance(ctx, customer); err != nil {
			return nil, err
		}
		if err := d.step(ctx, customer, "", d.sandbox.Deposit, 50_000_00); err != nil {
			return nil, err
		}
		if d.sandbox.Config.Channels()[string(channel)].BrokerWithdrawals {
			if err := d.step(ctx, customer, "", d.sandbox.Withdraw, 12_345_60); err != nil {
				return nil, err
			}
			if own == nil {
				own = &customer
			}
		}
		d.term.printf("\n")
	}
	if err := d.payouts(ctx); err != nil {
		return nil, fmt.Errorf("paying over the host-to-host link: %w", err)
	}
	if own == nil {
		return nil, nil
	}
	return own, d.troubles(ctx, own.Channel)
}

// payouts pays a client of another bank, in a file that two operators send.
func (d *demo) payouts(ctx context.Context) error {
	s := d.sandbox
	if s.PayingBank(fixtures.SampleLink) == nil || s.Config.Withdrawals.Methods[string(bus.MethodBOCFPS)].Link != string(fixtures.SampleLink) {
		return nil
	}
	payee, err := s.NewPayee(ctx)
	if err != nil {
		return err
	}
	d.term.printf("h2h: client %s (%s) banks elsewhere, and is paid by FPS from an ISO 20022 file\n", payee.UID, payee.Name)
	var ids []bus.ID
	for _, amount := range []bus.Amount{1_000_00, 2_000_00, 3_000_00} {
		made, err := bus.WithdrawalsCreate.Do(ctx, s.Client, bus.CreateWithdrawal{
			Change: fixtures.NewChange(), UID: payee.UID, CardID: payee.CardID, Currency: bus.HKD, Amount: amount, Method: bus.MethodBOCFPS,
		})
		if err != nil {
			return err
		}
		ids = append(ids, made.ID)
	}
	confirmed, err := bus.OpsBatchesApprove.Do(ctx, s.Maker, bus.ApproveBatch{Batch: fixtures.NewBatch(ids...), Step: bus.StepConfirm})
	if err != nil {
		return err
	}
	submitted, err := bus.OpsBatchesSubmit.Do(ctx, s.Checker, fixtures.NewBatch(ids...))
	if err != nil {
		return err
	}
	d.term.printf("  maker confirms %d in one act, and checker submits %d in another\n", confirmed.Done, submitted.Done)
	for _, file := range submitted.Submissions {
		if file, err = bus.OpsSubmissionsGet.Do(ctx, s.Checker, bus.Get{ID: file.ID, Wait: bus.Wait{WaitMS: 30_000}}); err != nil {
			return err
		}
		d.term.printf("  %-10s HKD %12s  %s, %d paid by the bank's notification\n", "file", file.Totals[0].Amount.Grouped(), file.Status, file.Paid)
	}
	defer d.term.printf("\n")
	return d.balance(ctx, payee)
}

// troubles shows a fault that mends itself, and leaves operators some that do not.
func (d *demo) troubles(ctx context.Context, channel bus.Channel) error {
	customer, err := d.sandbox.NewCustomer(ctx, channel)
	if err != nil {
		return err
	}
	bank := d.sandbox.Bank(channel)
	d.term.printf("When things go wrong at %s, for client %s\n", channel, customer.UID)
	for _, trouble := range []struct {
		story   string
		prepare func() error
		amount  bus.Amount
	}{
		{"The bank pays but its reply is lost. The gateway asks, and does not pay again:", func() error {
			return bank.Inject(fakebank.Fault{Kind: fakebank.DropReply})
		}, 1_000_00},
		{"The bank refuses. The money stays frozen for an operator:", func() error {
			return bank.Inject(fakebank.Fault{Kind: fakebank.Reject})
		}, 2_000_00},
		{"The client is marked high-risk, so operators must audit and approve it:", func() error {
			_, err := bus.AccountsPut.Do(ctx, d.sandbox.Client, bus.PutAccount{UID: customer.UID, HighRisk: new(true)})
			return err
		}, 300_000_00},
	} {
		if err := trouble.prepare(); err != nil {
			return err
		}
		if err := d.step(ctx, customer, trouble.story, d.sandbox.Withdraw, trouble.amount); err != nil {
			return err
		}
	}
	d.term.printf("\n")
	return nil
}

type move func(context.Context, fixtures.Customer, bus.Currency, bus.Amount) (bus.Transfer, error)

func (d *demo) step(ctx context.Context, customer fixtures.Customer, story string, move move, amount bus.Amount) error {
	if story != "" {
		d.term.printf("  %s\n", story)
	}
	transfer, err := move(ctx, customer, bus.HKD, amount)
	if err != nil {
		return fmt.Errorf("moving HKD %s through %s: %w", amount.Grouped(), customer.Channel, err)
	}
	outcome := string(transfer.Status)
	if transfer.Attention != "" {
		outcome += fmt.Sprintf(", in the operators' queue (%s)", transfer.Attention)
	} else {
		bookings := d.sandbox.Bank(customer.Channel).Find(link.Ref(transfer.BankReference))
		outcome += fmt.Sprintf(", %s at the bank under %s", count(len(bookings), "booking"), transfer.BankReference)
	}
	d.term.printf("  %-10s HKD %12s  %s\n", transfer.Direction, amount.Grouped(), outcome)
	return d.balance(ctx, customer)
}

func (d *demo) balance(ctx context.Context, customer fixtures.Customer) error {
	balance, err := d.sandbox.Balance(ctx, customer, bus.HKD)
	if err == nil {
		d.term.printf("  %-10s HKD %12s  available, %s frozen\n", "balance", balance.Available.Grouped(), balance.Frozen.Grouped())
	}
	return err
}
