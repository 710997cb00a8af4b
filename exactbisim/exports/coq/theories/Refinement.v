(** * The rule [refinement]: more classes, by taking images *)

From Exactbisim Require Export Cells OpenImage.

Definition act_alike (p : box) (u v : nat) : bool :=
  let step := qsub (qrow (qU (midpoint p)) u) (qrow (qU (midpoint p)) v) in
  let rho := qadd (qrow (qU (radii p)) u) (qrow (qU (radii p)) v) in
  is_zero (qtimes (qB (midpoint p)) step) && is_zero (error (ball_of qB p) step rho).

Definition each_block_is_one_map (p : box) (M : machine) : bool :=
  let block := next M 0 in
  forallb (fun b => existsb (fun u => block u =? b)%nat (inputs p)) (seq 0 (states M)) &&
  forallb (fun u => forallb (fun b => next M b u =? block u)%nat (seq 0 (states M))) (inputs p) &&
  forallb (fun u => forallb (fun v => if (block u =? block v)%nat then (u =? v)%nat || act_alike p u v else true)
                      (inputs p)) (inputs p).

Local Open Scope nat_scope.

Section Rounds.
  Context {sys : system} {X : nat -> set} {M : machine} (formed : well_formed sys)
    (base : follow_openly sys X M).
  Notation block := (next M 0).
  Notation Y := (refined_classes sys X M).
  Hypothesis invertible : one_to_one (A sys).
  Hypothesis forgets : forall b u, is_state M b -> is_input sys u -> next M b u = block u.
  Hypothesis entered : forall b, is_state M b -> exists u, is_input sys u /\ block u = b.
  Hypothesis one_map : forall u v, is_input sys u -> is_input sys v -> block u = block v ->
    same (times (B sys) (row (U sys) u)) (times (B sys) (row (U sys) v)).

  Lemma enters b u x : is_state M b -> is_input sys u -> X b x -> is_state M (block u) /\ X (block u) (step sys x u).
  Proof. intros; rewrite <- (forgets b); auto; now apply base. Qed.

  Lemma block_is_state u : is_input sys u -> block u < states M.
  Proof.
    assert (first : is_state M 0) by (generalize (several_classes _ _ _ base); unfold is_state; lia).
    intro; destruct (not_empty _ _ _ base 0 first) as [x ?]; now apply (enters 0 u x).
  Qed.

  Lemma in_some_class rounds : forall i x, i < states M ^ S rounds -> Y rounds i x -> exists b, is_state M b /\ X b x.
  Proof.
    induction rounds as [|rounds IH]; intros i y L; [exists i; split; [unfold is_state; simpl in L; lia | easy]|].
    intros (u & j & x & Hu & Lj & _ & Hx & ->); destruct (IH j x Lj Hx) as (b & ? & ?); eauto using enters.
  Qed.

  Lemma no_round : follow_openly sys (Y 0) (refined_machine M 0).
  Proof.
    apply open_classes_follow; unfold is_state; cbn [states next refined_machine]; rewrite Nat.pow_1_r; try apply base.
    intros i u x L ? ?; rewrite Nat.div_small, Nat.pow_0_r, Nat.mul_1_r, Nat.add_0_r by assumption.
    now apply (enters i).
  Qed.

  Lemma one_round rounds :
    follow_openly sys (Y rounds) (refined_machine M rounds) ->
    follow_openly sys (Y (S rounds)) (refined_machine M (S rounds)).
  Proof.
    pose proof (several_classes _ _ _ base) as several; intros [[sized full apart sent] two opened].
    apply open_classes_follow; unfold is_state in *; cbn [states next refined_machine] in *.
    all: rewrite (Nat.pow_succ_r' _ (S rounds)); set (count := states M ^ S rounds) in *.
    - nia.
    - intros i y _ (u & j & x & _ & _ & _ & _ & ->); now apply length_step.
    - intros i L; destruct (entered (i / count)) as (u & Hu & E); [generalize (Nat.div_mod i count); nia|].
      assert (Lj : i mod count < count) by (apply Nat.mod_upper_bound; lia); destruct (full _ Lj) as [x ?].
      exists (step sys x u), u, (i mod count), x; repeat split; auto.
      rewrite E, Nat.mul_comm; apply Nat.div_mod; lia.
    - intros i _ y (u & j & x & Hu & Lj & E & Hx & ->); destruct (opened j Lj x Hx) as (eps & positive & near).
      destruct (open_image sys u x eps formed invertible (sized _ _ Lj Hx) positive) as (delta & ? & image).
      exists delta; split; auto; intros y (x' & ? & ->)%image; exists u, j, x'; auto 6.
    - intros i i' y _ _ (u & j & x & Hu & Lj & -> & Hx & ->) (v & j' & x' & Hv & Lj' & -> & Hx' & E).
      assert (one_block : block u = block v).
      { destruct (in_some_class _ _ _ Lj Hx) as (b & ? & ?), (in_some_class _ _ _ Lj' Hx') as (b' & ? & ?).
        destruct (enters b u x), (enters b' v x'); auto; apply (disjoint _ _ _ base _ _ (step sys x u)); congruence. }
      enough (x = x') as <- by now rewrite one_block, (apart j j' x).
      pose proof (sized _ _ Lj Hx); pose proof (sized _ _ Lj' Hx'); apply same_equal; [congruence|].
      enough (zero : same (sub x x') []) by (intro c; generalize (zero c); linear; lra).
      apply invertible; [rewrite length_sub; unfold dimension in *; lia|].
      intro c; generalize (f_equal (dot c) E) (one_map u v Hu Hv one_block c); linear; lra.
    - intros i u y _ Hu (v & j & x & Hv & Lj & -> & Hx & ->); destruct (sent j v x Lj Hv Hx) as [L Hy].
      assert (shifted : (block v * count + j) / states M = block v * states M ^ rounds + j / states M).
      { rewrite <- Nat.div_add_l by lia; f_equal; unfold count; simpl; lia. }
      fold count; rewrite shifted; split; [generalize (block_is_state u Hu); nia|].
      exists u, (block v * states M ^ rounds + j / states M), (step sys x v); auto.
  Qed.

  Lemma refinement rounds : follow_openly sys (Y rounds) (refined_machine M rounds).
  Proof. induction rounds; auto using no_round, one_round. Qed.
End Rounds.

Lemma act_alike_spec p sys u v : member p sys -> act_alike p u v = true ->
  same (times (B sys) (row (U sys) u)) (times (B sys) (row (U sys) v)).
Proof.
  intros H [no_step%is_zero_spec no_error%is_zero_spec]%andb_prop c.
  eapply within_zero in no_error; [|apply (ball_error _ _ (sub (row (U sys) u) (row (U sys) v)) _ _ (member_B H))].
  - generalize (no_error c) (no_step c); cbn [ball_of mid]; linear; lra.
  - rewrite reals_add, reals_sub.
    eapply bounded_same; [|apply bounded_sub; apply (ball_row _ _ _ (member_U H))]; cbn [ball_of mid]; by_linearity.
Qed.

Definition act_the_same (sys : system) (u v : nat) : Prop :=
  same (times (B sys) (row (U sys) u)) (times (B sys) (row (U sys) v)).

(** The box p may be that of a continuous plant, and [sys] its sampled system. *)
Lemma refined p sys X M rounds : each_block_is_one_map p M = true -> one_to_one (A sys) ->
  (forall u, is_input sys u <-> is_input (model p) u) -> (forall u v, act_alike p u v = true -> act_the_same sys u v) ->
  bisimilar sys X M -> bisimilar sys (refined_classes sys X M rounds) (refined_machine M rounds).
Proof.
  intros maps inverted same_inputs one_map base; pose proof (bisimilar_follows _ _ _ base); destruct base as [formed _].
  assert (input : forall u, is_input sys u <-> In u (inputs p)) by (intro; now rewrite in_inputs).
  assert (state : forall b, is_state M b -> In b (seq 0 (states M))) by (unfold is_state; intros; apply in_seq; lia).
  unfold each_block_is_one_map in maps; rewrite !andb_true_iff, !forallb_forall in maps.
  destruct maps as [[entered forgets] alike]; apply bisimulation, refinement; auto.
  - intros b u Hb%state Hu%input%forgets; passed; now apply Nat.eqb_eq, Hu.
  - intros b (u & Hu%input & E%Nat.eqb_eq)%state%entered%existsb_exists; eauto.
  - intros u v Hu%input%alike Hv%input E; passed; specialize (Hu v Hv); rewrite E, Nat.eqb_refl in Hu.
    apply orb_prop in Hu as [->%Nat.eqb_eq | Hu]; [easy | now apply one_map].
Qed.
