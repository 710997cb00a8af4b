(** * Rational vectors and matrices, and what they compute over the reals *)

From Exactbisim Require Export Rationals.
Local Open Scope exact_scope.

Fixpoint qadd (x y : qvector) : qvector :=
  match x, y with
  | a :: x', b :: y' => a + b :: qadd x' y'
  | [], _ => y
  | _, [] => x
  end.

Fixpoint qdot (x y : qvector) : Q :=
  match x, y with
  | a :: x', b :: y' => a * b + qdot x' y'
  | _, _ => 0
  end.

Definition qscale (a : Q) (x : qvector) : qvector := map (qmult a) x.
Definition qsub (x y : qvector) : qvector := qadd x (map Qopp y).
Definition qabs (x : qvector) : qvector := map Qabs x.
Definition qsum (x : qvector) : Q := fold_right qplus 0 x.
Definition qrow (M : qmatrix) (i : nat) : qvector := nth i M [].
Definition qtimes (M : qmatrix) (x : qvector) : qvector := map (fun r => qdot r x) M.
Definition qaxis (i : nat) : qvector := repeat 0 i ++ [1].
Definition qidentity (n : nat) : qmatrix := map qaxis (seq 0 n).

Fixpoint qmix (c : qvector) (M : qmatrix) : qvector :=
  match c, M with
  | a :: c', r :: M' => qadd (qscale a r) (qmix c' M')
  | _, _ => []
  end.

Fixpoint madd (M N : qmatrix) : qmatrix :=
  match M, N with
  | r :: M', s :: N' => qadd r s :: madd M' N'
  | [], _ => N
  | _, [] => M
  end.

Definition mscale (a : Q) (M : qmatrix) : qmatrix := map (qscale a) M.
Definition msub (M N : qmatrix) : qmatrix := madd M (mscale (Qopp 1) N).
Definition mmul (M N : qmatrix) : qmatrix := map (fun r => qmix r N) M.
Definition outer (x y : qvector) : qmatrix := map (fun a => qscale a y) x.

(** The transpose of M, times N. *)
Fixpoint cross (M N : qmatrix) : qmatrix :=
  match M, N with
  | r :: M', s :: N' => madd (outer r s) (cross M' N')
  | _, _ => []
  end.

(** The same matrix over one denominator, so that the sums in its products need no common divisors. *)
Definition aligned (M : qmatrix) : qmatrix :=
  let common := Zpos (Qden (qsum (qabs (concat M)))) in
  map (map (fun a => let factor := Z.to_pos (common / Zpos (Qden a)) in Zpos factor * Qnum a # factor * Qden a)) M.

Definition is_zero (x : qvector) : bool := forallb (fun a => (Qnum a =? 0)%Z) x.
Definition is_nonnegative (x : qvector) : bool := forallb (qleb 0) x.
Definition is_positive (n : nat) (x : qvector) : bool := (n <=? length x)%nat && forallb (qltb 0) x.
Definition equal_vectors (x y : qvector) : bool := is_zero (qsub x y).
Definition equal_matrices (M N : qmatrix) : bool := forallb is_zero (msub M N).
Definition is_wide (m : nat) (M : qmatrix) : bool := forallb (fun r => (length r =? m)%nat) M.

Local Open Scope R_scope.

(** ** Vectors *)

Lemma reals_add x y : reals (qadd x y) = add (reals x) (reals y).
Proof. revert y; induction x; intros [|b y]; simpl; now rewrite ?real_plus, ?IHx. Qed.

Lemma real_dot x y : real (qdot x y) = dot (reals x) (reals y).
Proof. revert y; induction x; intros [|b y]; simpl; autorewrite with real; now rewrite ?IHx. Qed.

Lemma reals_scale a x : reals (qscale a x) = scale (real a) (reals x).
Proof. induction x; simpl; now rewrite ?real_mult, ?IHx. Qed.

Lemma reals_sub x y : reals (qsub x y) = sub (reals x) (reals y).
Proof.
  unfold qsub, sub; rewrite reals_add; f_equal; induction y; simpl; f_equal; auto. rewrite Q2R_opp; ring.
Qed.

Lemma reals_abs x : reals (qabs x) = abs (reals x).
Proof. induction x; simpl; now rewrite ?real_abs, ?IHx. Qed.

Lemma real_sum x : real (qsum x) = sum (reals x).
Proof. induction x; simpl; autorewrite with real; now rewrite ?IHx. Qed.

Lemma reals_row M i : reals (qrow M i) = row (real_matrix M) i.
Proof. symmetry; apply (map_nth reals M []). Qed.

Lemma reals_times M x : reals (qtimes M x) = times (real_matrix M) (reals x).
Proof. induction M; simpl; now rewrite ?real_dot, ?IHM. Qed.

Lemma reals_mix c M : reals (qmix c M) = mix (reals c) (real_matrix M).
Proof. revert M; induction c; intros [|r M]; simpl; now rewrite ?reals_add, ?reals_scale, ?IHc. Qed.

Lemma reals_axis i : reals (qaxis i) = axis i.
Proof. induction i; cbn; rewrite real_integer; f_equal; apply IHi. Qed.

Lemma real_identity n : real_matrix (qidentity n) = identity n.
Proof. unfold real_matrix, qidentity; rewrite map_map; apply map_ext, reals_axis. Qed.

Lemma real_matrix_abs M : real_matrix (map qabs M) = map abs (real_matrix M).
Proof. induction M; simpl; now rewrite ?reals_abs, ?IHM. Qed.

Lemma real_aligned M : real_matrix (aligned M) = real_matrix M.
Proof.
  unfold aligned, real_matrix, reals; rewrite map_map; apply map_ext; intro r; rewrite map_map; apply map_ext; intro a.
  apply Qeq_eqR; unfold Qeq; cbn [Qnum Qden]; lia.
Qed.

Lemma in_aligned M x : In x M -> exists y, reals y = reals x /\ In y (aligned M).
Proof. intro H; apply in_map_iff; fold (real_matrix (aligned M)); rewrite real_aligned; now apply in_map. Qed.

Lemma length_reals x : length (reals x) = length x.
Proof. apply length_map. Qed.

Lemma length_real_matrix M : length (real_matrix M) = length M.
Proof. apply length_map. Qed.

#[global] Hint Rewrite reals_add real_dot reals_scale reals_sub reals_abs real_sum reals_row reals_times reals_mix
  reals_axis real_identity real_matrix_abs real_aligned length_reals length_real_matrix : real.

Lemma reals_power M j x : reals (Nat.iter j (qtimes M) x) = power (real_matrix M) j (reals x).
Proof. induction j; simpl; now rewrite ?reals_times, ?IHj. Qed.

(** ** Matrices, by what they do to a real vector *)

Lemma times_madd M N x : times (real_matrix (madd M N)) x = add (times (real_matrix M) x) (times (real_matrix N) x).
Proof. revert N; induction M; intros [|s N]; simpl; now rewrite ?reals_add, ?dot_add_l, ?IHM. Qed.

Lemma times_mscale a M x : times (real_matrix (mscale a M)) x = scale (real a) (times (real_matrix M) x).
Proof. induction M; simpl; now rewrite ?reals_scale, ?dot_scale_l, ?IHM. Qed.

Lemma times_msub M N x : times (real_matrix (msub M N)) x = sub (times (real_matrix M) x) (times (real_matrix N) x).
Proof. unfold msub; now rewrite times_madd, times_mscale, Q2R_opp, real_integer. Qed.

Lemma times_mmul M N x : times (real_matrix (mmul M N)) x = times (real_matrix M) (times (real_matrix N) x).
Proof. induction M; simpl; now rewrite ?reals_mix, ?dot_mix, ?IHM. Qed.

Lemma times_outer r s x : times (real_matrix (outer r s)) x = scale (dot (reals s) x) (reals r).
Proof. induction r; simpl; f_equal; auto. rewrite reals_scale, dot_scale_l; ring. Qed.

Lemma dot_cross M N c x :
  dot c (times (real_matrix (cross M N)) x) = dot (times (real_matrix M) c) (times (real_matrix N) x).
Proof.
  revert N; induction M as [|r M IH]; intros [|s N]; simpl; try apply dot_nil_r.
  rewrite times_madd, times_outer, dot_add_r, dot_scale_r, IH, (dot_comm c); ring.
Qed.

#[global] Hint Rewrite times_madd times_mscale times_msub times_mmul times_outer : real.

(** ** Tests *)

Lemma entries_reals (P : R -> Prop) x : P 0 -> (forall a, In a x -> P (real a)) -> forall i, P (reals x @ i).
Proof.
  intros zero H i; unfold entry; destruct (nth_in_or_default i (reals x) 0) as [E | ->]; auto.
  apply in_map_iff in E as (a & <- & ?); auto.
Qed.

Lemma is_zero_spec x : is_zero x = true -> same (reals x) [].
Proof.
  unfold is_zero; intro H; passed; apply same_entries; intro i; rewrite entry_nil.
  apply (entries_reals (fun a => a = 0)); auto.
  intros a E; apply H, Z.eqb_eq in E; unfold real; rewrite E; ring.
Qed.

Lemma is_nonnegative_spec x : is_nonnegative x = true -> forall i, 0 <= reals x @ i.
Proof.
  unfold is_nonnegative; intro H; passed; apply (entries_reals (Rle 0)); [lra|].
  intros a E; apply H in E; now passed.
Qed.

Lemma is_positive_spec n x : is_positive n x = true -> (n <= length (reals x))%nat /\ Forall (Rlt 0) (reals x).
Proof.
  intros [L H]%andb_prop; passed; split; [now rewrite length_reals|].
  apply Forall_map, Forall_forall; intros a E%H; now passed.
Qed.

Lemma equal_vectors_spec x y : equal_vectors x y = true -> same (reals x) (reals y).
Proof. intros H c; generalize (is_zero_spec _ H c); rewrite reals_sub; linear; lra. Qed.

Lemma equal_matrices_spec M N :
  equal_matrices M N = true -> forall x, same (times (real_matrix M) x) (times (real_matrix N) x).
Proof.
  unfold equal_matrices; intros H x c.
  enough (E : dot c (times (real_matrix (msub M N)) x) = 0) by (revert E; rewrite times_msub; linear; lra).
  revert c; induction (msub M N) as [|r D IH]; intros [|a c]; simpl in *; auto.
  apply andb_prop in H as [Hr HD]; rewrite IH, dot_comm, (is_zero_spec _ Hr), dot_nil_r by assumption; ring.
Qed.

Lemma is_wide_spec m M : is_wide m M = true -> has_width m (real_matrix M).
Proof.
  unfold is_wide; intro H; passed; apply Forall_map, Forall_forall; intros r E.
  apply H in E; passed; now rewrite length_reals.
Qed.
