(** * Polyhedral classes that are non-empty and disjoint, and that each input sends where the table says *)

From Exactbisim Require Export Verdict Definitions Motzkin.

Fixpoint meets (classes : list (list polyhedron)) : list polyhedron :=
  match classes with
  | [] => []
  | X :: later => flat_map (fun Y => flat_map (fun P => map (app P) Y) X) later ++ meets later
  end.

Record partition_proof := { points_of : list (list qvector); disjointness : list multipliers }.

Definition are_members (n : nat) (union : list polyhedron) (points : qmatrix) : bool :=
  match points with [] => false | x :: others => is_member n union x && forallb (is_member n union) others end.

Definition check_partition (p : box) (classes : list (list polyhedron)) (M : machine) (proof : partition_proof)
    : verdict :=
  require rule_format :
    has_shapes p && (states M =? length classes)%nat &&
    forallb (fun i => forallb (fun u => next M i u <? states M)%nat (inputs p)) (seq 0 (states M)) ;;
  require rule_radius : has_radii p ;;
  require rule_member : all_with (are_members (box_dimension p)) classes (points_of proof) ;;
  require rule_motzkin : all_with is_empty (meets classes) (disjointness proof) ;;
  Accepted.

(** The test holds of each polyhedron, each input, and the class into which the input should send it. *)
Definition all_images {T} (p : box) (classes : list (list polyhedron)) (M : machine)
    (test : nat -> list polyhedron -> polyhedron -> T -> bool) : list (list (list T)) -> bool :=
  all_with (fun i => all_with (fun u => all_with (test u (nth (next M i u) classes [])) (nth i classes [])) (inputs p))
    (seq 0 (length classes)).

Lemma in_meets P Q classes : forall i j,
  (i < j)%nat -> In P (nth i classes []) -> In Q (nth j classes []) -> In (P ++ Q) (meets classes).
Proof.
  induction classes as [|X later IH]; intros [|i] [|j] L HP HQ; try easy; apply in_or_app.
  - left; apply in_flat_map; exists (nth j later []); split; [|apply in_flat_map; eauto using in_map].
    simpl in HQ; destruct (nth_in_or_default j later []) as [|E]; [easy | now rewrite E in HQ].
  - right; apply (IH i j); auto; lia.
Qed.

Definition sends (sys : system) (classes : list (list polyhedron)) (M : machine) : Prop :=
  forall i u x, (i < length classes)%nat -> is_input sys u -> length x = dimension sys ->
    Exists (in_polyhedron x) (nth i classes []) -> Exists (in_polyhedron (step sys x u)) (nth (next M i u) classes []).

Lemma images_sent {T} p classes M (test : nat -> list polyhedron -> polyhedron -> T -> bool) hints sys :
  all_images p classes M test hints = true -> member p sys ->
  (forall u targets P hint x, test u targets P hint = true -> is_input sys u -> length x = dimension sys ->
    in_polyhedron x P -> Exists (in_polyhedron (step sys x u)) targets) ->
  sends sys classes M.
Proof.
  intros H Hsys sound i u x Hi Hu L (P & HP & inside)%Exists_exists.
  apply (all_with_spec _ i) in H as [? H]; [|apply in_seq; lia].
  apply (all_with_spec _ u) in H as [? H]; [|now apply in_inputs, (member_inputs Hsys)].
  apply (all_with_spec _ P) in H as [? H]; eauto.
Qed.

Theorem partition_keeps p classes M proof sys : check_partition p classes M proof = Accepted ->
  member p (model p) /\ (member p sys -> sends sys classes M -> keeps sys (polyhedral (box_dimension p) classes) M).
Proof.
  unfold check_partition; intro H; accepted H as format; accepted H as radii_ok; accepted H as full;
    accepted H as apart.
  split; [now apply radius|]; intros Hsys sent; rewrite !andb_true_iff, Nat.eqb_eq, forallb_forall in format.
  destruct format as [[shapes count] table]; pose proof (member_well_formed Hsys shapes) as formed.
  enough (follow sys (polyhedral (box_dimension p) classes) M) by (split; auto using classes_invariant).
  pose proof (member_dimension Hsys) as size; split; unfold is_state.
  - intros i x _ []; congruence.
  - intros i L; apply (all_with_spec _ (nth i classes [])) in full as [[|x others] full]; [easy | | apply nth_In; lia].
    apply andb_prop in full as [?%member_of_class _]; now exists (reals x).
  - intros i j x _ _ [_ (P & HP & inP)%Exists_exists] [_ (Q & HQ & inQ)%Exists_exists].
    assert (ordered : forall i j P Q, In P (nth i classes []) -> In Q (nth j classes []) ->
      in_polyhedron x P -> in_polyhedron x Q -> ~ (i < j)%nat).
    { intros a b P' Q' ? ? ? ? L; apply (all_with_spec _ (P' ++ Q')) in apart as [terms empty];
        [|now apply (in_meets _ _ _ a b)].
      now apply (motzkin _ _ x empty), in_both. }
    generalize (ordered _ _ _ _ HP HQ inP inQ) (ordered _ _ _ _ HQ HP inQ inP); lia.
  - intros i u x Hi Hu [L inside]; split; [|split; [now rewrite length_step | apply sent; auto; congruence]].
    specialize (table i ltac:(apply in_seq; lia)); rewrite forallb_forall in table.
    now apply Nat.ltb_lt, table, in_inputs, (member_inputs Hsys).
Qed.
