(** * The differences of two digits, each once and in lexicographic order

    A branch has a child for each, in this order. Soundness needs only that none is missing. *)

From Exactbisim Require Export Classes Box.

Fixpoint merge (X : qmatrix) : qmatrix -> qmatrix :=
  match X with
  | [] => fun Y => Y
  | x :: X' => fix merge_X Y :=
      match Y with
      | [] => X
      | y :: Y' =>
          match find (fun a => negb (Qnum a =? 0)%Z) (qsub x y) with
          | None => merge X' Y
          | Some a => if (Qnum a <? 0)%Z then x :: merge X' Y else y :: merge_X Y'
          end
      end
  end.

Definition union_of {T} (part : T -> qmatrix) : list T -> qmatrix := fold_right (fun x => merge (part x)) [].

Definition steps_of (p : box) : qmatrix :=
  let all := aligned (digits p) in union_of (fun x => union_of (fun y => [qsub x y]) all) all.

Definition listed (x : vector) (X : qmatrix) : Prop := Exists (fun y => same x (reals y)) X.

Lemma merge_listed z X : forall Y, listed z X \/ listed z Y -> listed z (merge X Y).
Proof.
  unfold listed; induction X as [|x X IHX]; [now intros Y [?%Exists_nil|]|].
  induction Y as [|y Y IHY]; [now intros [|?%Exists_nil]|]; cbn [merge] in *.
  specialize (IHX (y :: Y)); destruct (find _ _) eqn:found; [destruct (_ <? _)%Z|].
  all: rewrite !Exists_cons in *; try tauto.
  enough (same z (reals x) -> same z (reals y)) by tauto.
  intros E c; rewrite E; apply equal_vectors_spec, forallb_forall; intros a Ha.
  now apply (find_none _ _ found), negb_false_iff in Ha.
Qed.

Lemma union_listed {T} (part : T -> qmatrix) z x l : In x l -> listed z (part x) -> listed z (union_of part l).
Proof. induction l; intros [] ?; subst; apply merge_listed; auto. Qed.

Lemma steps_listed p u v :
  is_input (model p) u -> is_input (model p) v -> listed (reals (qsub (digit p u) (digit p v))) (steps_of p).
Proof.
  intros (x & Ex & Hx)%in_digits%in_aligned (y & Ey & Hy)%in_digits%in_aligned.
  apply (union_listed _ _ x _ Hx), (union_listed _ _ y _ Hy); left; now rewrite !reals_sub, Ex, Ey.
Qed.
