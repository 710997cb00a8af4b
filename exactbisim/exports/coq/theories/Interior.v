(** * The interior of a polyhedron, and the polyhedron with its boundary *)

From Exactbisim Require Export Verdict Definitions Motzkin.

Definition interior : polyhedron -> polyhedron :=
  map (fun g => if is_zero (normal g) then g else less (normal g) (limit g)).
Definition relaxed : polyhedron -> polyhedron := map (fun g => at_most (normal g) (limit g)).

Local Open Scope R_scope.

Lemma flat_normal g x y : is_zero (normal g) = true -> satisfies x g -> satisfies y g.
Proof. intro zero; unfold satisfies; now rewrite !(dot_comm (reals _)), !(is_zero_spec _ zero), !dot_nil_r. Qed.

Lemma interior_inside x P : in_polyhedron x (interior P) -> in_polyhedron x P.
Proof.
  unfold in_polyhedron, interior; rewrite Forall_map; apply Forall_impl; intro g; destruct (is_zero _); auto.
  unfold satisfies; simpl; destruct (strict g); lra.
Qed.

Lemma inside_relaxed x P : in_polyhedron x P -> in_polyhedron x (relaxed P).
Proof.
  intro H; apply Forall_map; revert H; apply Forall_impl; intro g; unfold satisfies; simpl; destruct (strict g); lra.
Qed.

Lemma open_same (X Y : set) : is_open Y -> (forall x, X x <-> Y x) -> is_open X.
Proof. intros H E x (eps & ? & near)%E%H; exists eps; split; auto; intros y ?; now apply E, near. Qed.

Lemma open_constant (P : Prop) : is_open (fun _ => P).
Proof. intros x ?; exists 1; split; auto; lra. Qed.

Lemma open_half_space a b : is_open (fun x => dot a x < b).
Proof.
  assert (exists K, 0 < K /\ forall eps e, (forall i, Rabs (e @ i) < eps) -> dot a e < K * eps) as (K & ? & small).
  { induction a as [|c a (K & ? & IH)]; [exists 1 | exists (Rabs c + K)]; split; try lra.
    - intros eps e small; generalize (small 0%nat) (Rabs_pos (e @ 0)); simpl; lra.
    - generalize (Rabs_pos c); lra.
    - intros eps e small; rewrite dot_comm, dot_cons, dot_comm.
      specialize (IH eps (tl e) ltac:(intro; now rewrite entry_tl)); specialize (small 0%nat).
      generalize (Rle_abs (e @ 0 * c)) (Rabs_pos c); rewrite Rabs_mult; nra. }
  intros x inside; exists ((b - dot a x) / K); split; [apply Rdiv_lt_0_compat; lra|]; intros y [_ near].
  specialize (small _ (sub y x) ltac:(intro; rewrite entry_sub; apply near)).
  replace (K * _) with (b - dot a x) in small by (field; lra); revert small; linear; lra.
Qed.

Lemma open_interior P : is_open (fun x => in_polyhedron x (interior P)).
Proof.
  induction P as [|g P IH]; [apply (open_same _ _ (open_constant True)); now repeat constructor|].
  eapply open_same; [|intro; apply Forall_cons_iff]; apply open_meet; auto; destruct (is_zero _) eqn:zero.
  - apply (open_same _ _ (open_constant (satisfies [] g))); split; now apply flat_normal.
  - apply open_half_space.
Qed.

(** A short enough step along d stays close. *)
Lemma nudge y d eps : (length d <= length y)%nat -> 0 < eps -> exists t, 0 < t < 1 /\ close eps y (add y (scale t d)).
Proof.
  intros L ?; pose proof (dot_square d); set (t := eps / (dot d d + 1 + eps)).
  assert (0 < t) by (apply Rdiv_lt_0_compat; lra); assert (t * (dot d d + 1 + eps) = eps) by (unfold t; field; lra).
  exists t; split; [split; nra | split; [unfold scale; rewrite length_add, length_map; lia | intro i]].
  assert (- (dot d d + 1) < d @ i < dot d d + 1) by (generalize (entry_below d i); split; nra).
  rewrite entry_add, entry_scale; apply Rabs_def1; nra.
Qed.

Lemma several sys X M : keeps sys X M -> (2 <= states M)%nat -> bisimulates sys X M.
Proof. intros kept ?; split; auto; apply classes_bisimulate; auto; apply kept. Qed.
