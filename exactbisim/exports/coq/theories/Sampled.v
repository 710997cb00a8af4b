(** * The sampled system of a plant

    Its A is the free motion over dt, and its B the motion from 0 that a held input forces. *)

From Exactbisim Require Export Continuous Flow.
Local Open Scope R_scope.

Definition free (M : matrix) (t : R) (x : vector) : vector := flow M [] (times (identity (length M)) x) t.
Definition forced (M N : matrix) (t : R) (v : vector) : vector := flow M (times N v) [] t.

Definition matrix_of (n m : nat) (f : vector -> vector) : matrix :=
  map (fun i => map (fun r => f r @ i) (identity m)) (seq 0 n).

Definition sampled (plant : system) (dt : R) : system :=
  {| A := matrix_of (dimension plant) (dimension plant) (free (A plant) dt);
     B := matrix_of (dimension plant) (length (hd [] (U plant))) (forced (A plant) (B plant) dt);
     U := U plant |}.

Lemma length_identity n : length (identity n) = n.
Proof. unfold identity; now rewrite length_map, length_seq. Qed.

Lemma length_free M t x : length (free M t x) = length M.
Proof. unfold free; rewrite length_flow, length_times, length_identity; simpl; lia. Qed.

Lemma length_forced M N t v : length N = length M -> length (forced M N t v) = length M.
Proof. unfold forced; rewrite length_flow, length_times; simpl; lia. Qed.

Lemma free_and_forced M N t x v : 0 <= t -> length x = length M ->
  same (flow M (times N v) x t) (add (free M t x) (forced M N t v)).
Proof.
  intros Ht L c; rewrite (flow_linear M t 1 [] (times (identity (length M)) x) 1 (times N v) []); auto.
  - unfold free, forced; by_linearity.
  - by_linearity.
  - intro d; linear; rewrite times_identity by lia; lra.
Qed.

(** ** The matrix of a linear map *)

Lemma matrix_shape n m f : length (matrix_of n m f) = n /\ has_width m (matrix_of n m f).
Proof.
  unfold matrix_of; rewrite length_map, length_seq; split; auto.
  apply Forall_map, Forall_forall; intros; now rewrite length_map, length_identity.
Qed.

Lemma times_matrix_of n m g N x : is_linear g -> (forall x, length (g (times N x)) = n) ->
  (forall r, In r N -> length r <= m)%nat -> same (times (matrix_of n m (fun x => g (times N x))) x) (g (times N x)).
Proof.
  intros Hg L narrow; apply same_entries; intro i; unfold times at 1, matrix_of; rewrite map_map, entry_tabulated.
  destruct (Nat.ltb_spec i n); [|now rewrite entry_past by now rewrite L].
  replace (times N x) with (times N (mix x (identity m))).
  2: apply map_ext_in; intros r Hr%narrow; now rewrite dot_comm, dot_mix, times_identity, dot_comm.
  assert (zero : g (times N []) @ i = 0) by (rewrite <- dot_axis, (Hg _ 0 [] 0 []); by_linearity).
  revert x; induction (identity m) as [|r rows IH]; intros [|a x]; simpl; auto.
  rewrite IH, <- !dot_axis, (Hg (times N (add _ _)) a (times N r) 1 (times N (mix x rows))); by_linearity.
Qed.

Section Sampled.
  Context {plant : system} {dt : R} (formed : well_formed plant) (positive : 0 < dt).
  Notation sys := (sampled plant dt).
  Notation push u := (times (B plant) (row (U plant) u)).

  Lemma sampled_dimension : dimension sys = dimension plant.
  Proof. apply matrix_shape. Qed.

  Lemma sampled_well_formed : well_formed sys.
  Proof.
    unfold well_formed; rewrite sampled_dimension; repeat split; try apply matrix_shape.
    exists (length (hd [] (U plant))); split; [apply matrix_shape|]; destruct formed as (_ & _ & m & _ & H); simpl.
    destruct H as [|r rows <- H]; now constructor.
  Qed.

  Lemma sampled_A x : same (times (A sys) x) (free (A plant) dt x).
  Proof.
    refine (times_matrix_of _ _ (fun x => flow (A plant) [] x dt) _ x _ (length_free _ _) _).
    - intros ? a ? b ? ?; apply flow_linear; [lra | by_linearity | easy].
    - intros r (i & <- & ?%in_seq)%in_map_iff; unfold axis, dimension; rewrite length_app, repeat_length; simpl; lia.
  Qed.

  Lemma sampled_B v : U plant <> [] -> same (times (B sys) v) (forced (A plant) (B plant) dt v).
  Proof.
    intro some; destruct formed as (_ & L & m & HB & HU).
    refine (times_matrix_of _ _ (fun b => flow (A plant) b [] dt) _ v _ (fun v => length_forced _ _ _ v L) _).
    - intros ? a ? b ? ?; apply flow_linear; [lra | easy | by_linearity].
    - destruct HU as [|r rows <- _]; [easy|]; intros r' E; now rewrite (proj1 (Forall_forall _ _) HB r' E).
  Qed.

  Lemma length_of_solution u x t : length x = dimension plant -> length (flow (A plant) (push u) x t) = dimension plant.
  Proof. destruct formed as (_ & L & _); rewrite length_flow, length_times; unfold dimension in *; lia. Qed.

  Lemma sampled_step x u : is_input plant u -> length x = dimension plant ->
    step sys x u = flow (A plant) (push u) x dt.
  Proof.
    intros Hu L; apply same_equal;
      [now rewrite (length_step _ _ _ sampled_well_formed), sampled_dimension, length_of_solution|].
    intro c; unfold step; rewrite free_and_forced, !dot_add_r, sampled_A, sampled_B; auto; [|lra].
    unfold is_input in Hu; now destruct (U plant).
  Qed.

  Theorem sampled_samples : samples plant dt sys.
  Proof.
    do 2 (split; [easy|]); split; [apply sampled_dimension|]; split; [easy|].
    intros u x y Hu L; rewrite sampled_step by assumption; split.
    - intros (z & H & start & <-); apply same_equal; [rewrite length_of_solution by assumption; apply H|].
      apply flow_unique; [| lra | now rewrite start].
      apply (velocity_by_entries (dimension plant)); [intro t; apply Nat.eq_le_incl, H | intros i t; apply H].
    - intros ->; exists (flow (A plant) (push u) x); repeat split; auto using length_of_solution.
      + intros ? i; apply (slope_of_entry i (flow_solves _ _ _)).
      + apply same_equal; [now rewrite length_of_solution | apply flow_starts].
  Qed.
End Sampled.
