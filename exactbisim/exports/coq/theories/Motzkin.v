(** * The rules [member], [motzkin] and [cases]: a point, an empty polyhedron, and one that others cover *)

From Exactbisim Require Export Polyhedra Matrices.
Local Open Scope exact_scope.

(** Each item passes the test, with the hint that has its place. *)
Fixpoint all_with {S T} (test : S -> T -> bool) (items : list S) (hints : list T) : bool :=
  match items, hints with
  | [], _ => true
  | x :: items', hint :: hints' => test x hint && all_with test items' hints'
  | _, [] => false
  end.

Definition is_met (x : qvector) (g : inequality) : bool :=
  if strict g then qdot (normal g) x <? limit g else qdot (normal g) x <=? limit g.

Definition is_member (n : nat) (union : list polyhedron) (x : qvector) : bool :=
  (length x =? n)%nat && existsb (forallb (is_met x)) union.

Notation multipliers := (list (nat * Q)).

Fixpoint combination (P : polyhedron) (terms : multipliers) : inequality :=
  match terms with
  | [] => at_most [] 0
  | (position, w) :: later =>
      let (g, rest) := (nth position P (at_most [] 0), combination P later) in
      {| strict := strict g || strict rest; normal := qadd (qscale w (normal g)) (normal rest);
         limit := w * limit g + limit rest |}
  end.

Definition are_weights (terms : multipliers) : bool := forallb (fun term => 0 <? snd term) terms.

Definition is_empty (P : polyhedron) (terms : multipliers) : bool :=
  let g := combination P terms in are_weights terms && is_zero (normal g) && negb (is_met [] g).

Definition negation (g : inequality) : inequality :=
  {| strict := negb (strict g); normal := qscale (- (1)) (normal g); limit := - limit g |}.

Fixpoint outside (case target : polyhedron) : list polyhedron :=
  match target with
  | [] => []
  | g :: later => (case ++ [negation g]) :: outside (case ++ [g]) later
  end.

Inductive case_step := split_by (target : nat) | empty_by (terms : multipliers).

Fixpoint is_covered (targets stack : list polyhedron) (steps : list case_step) : bool :=
  match stack, steps with
  | [], _ => true
  | _, [] => false
  | case :: rest, empty_by terms :: later => is_empty case terms && is_covered targets rest later
  | case :: rest, split_by t :: later =>
      match nth_error targets t with
      | Some target => is_covered targets (outside case target ++ rest) later
      | None => false
      end
  end.

Local Open Scope R_scope.

Lemma all_with_spec {S T} (test : S -> T -> bool) x items : forall hints,
  all_with test items hints = true -> In x items -> exists hint, test x hint = true.
Proof. induction items; intros [|hint hints]; try easy; intros [? ?]%andb_prop [<- | ?]; eauto. Qed.

Lemma is_met_spec x g : is_met x g = true <-> satisfies (reals x) g.
Proof.
  unfold is_met, satisfies, qltb; rewrite <- real_dot; destruct (strict g).
  all: match goal with |- context [qleb ?a ?b] => generalize (qleb_spec a b); destruct (qleb a b) end.
  all: split; simpl; intros; try easy; lra.
Qed.

Lemma all_met x P : forallb (is_met x) P = true <-> in_polyhedron (reals x) P.
Proof. unfold in_polyhedron; rewrite forallb_forall, Forall_forall; split; intros H g ?%H; now apply is_met_spec. Qed.

Lemma member_of_class n union x : is_member n union x = true ->
  length (reals x) = n /\ Exists (in_polyhedron (reals x)) union.
Proof.
  intros [L (P & ? & ?%all_met)%existsb_exists]%andb_prop; passed; rewrite length_reals, Exists_exists; eauto.
Qed.

Lemma combined P terms x : are_weights terms = true -> in_polyhedron x P -> satisfies x (combination P terms).
Proof.
  intros H inside; assert (trivial : satisfies x (at_most [] 0)) by (unfold satisfies; simpl; rewrite real_integer;
    lra).
  induction terms as [|[position w] later IH]; auto; apply andb_prop in H as [positive H%IH]; simpl in positive; passed.
  assert (Hg : satisfies x (nth position P (at_most [] 0))).
  { destruct (nth_in_or_default position P (at_most [] 0)) as [? | ->]; auto;
      now apply (proj1 (Forall_forall _ _) inside). }
  unfold satisfies in *; cbn [combination strict normal limit]; autorewrite with real; linear.
  destruct (strict (nth _ _ _)), (strict (combination _ _)); simpl; nra.
Qed.

Lemma motzkin P terms x : is_empty P terms = true -> ~ in_polyhedron x P.
Proof.
  intros [[weights zero%is_zero_spec]%andb_prop absurd]%andb_prop H%(combined _ _ _ weights).
  rewrite (proj2 (is_met_spec _ _)) in absurd; [easy|]; unfold satisfies in *.
  now rewrite dot_comm, zero, dot_nil_r in *.
Qed.

Lemma satisfied_or_not x g : satisfies x g \/ satisfies x (negation g).
Proof. unfold satisfies; simpl; autorewrite with real; linear; destruct (strict g); simpl; lra. Qed.

Lemma in_both x P Q : in_polyhedron x P -> in_polyhedron x Q -> in_polyhedron x (P ++ Q).
Proof. intros; now apply Forall_app. Qed.

Lemma inside_or_outside x target : forall case, in_polyhedron x case ->
  in_polyhedron x target \/ Exists (in_polyhedron x) (outside case target).
Proof.
  unfold in_polyhedron; induction target as [|g later IH]; intros case H; auto; simpl.
  destruct (satisfied_or_not x g); [destruct (IH (case ++ [g])); auto | right; left]; apply Forall_app; auto.
Qed.

Lemma cases targets x steps : forall stack,
  is_covered targets stack steps = true -> Exists (in_polyhedron x) stack -> Exists (in_polyhedron x) targets.
Proof.
  induction steps as [|[t | terms] later IH]; intros [|case rest]; try easy; simpl.
  - destruct (nth_error targets t) as [target|] eqn:found; [|easy]; intro H; specialize (IH _ H).
    rewrite Exists_app in IH; intros [[? | ?]%(inside_or_outside x target) | ?]%Exists_cons; auto.
    apply Exists_exists; eauto using nth_error_In.
  - intros [empty H]%andb_prop [[]%(motzkin _ _ _ empty) | ?]%Exists_cons; eauto.
Qed.
