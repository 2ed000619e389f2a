% A box in the staff that sends the player elsewhere, in the place of a multi-bar rest.
#(define ((recall-box words count) grob)
   (let* ((rest (ly:multi-measure-rest::print grob))
          (text #{ \markup \whiteout \override #'(box-padding . 0.5) \box
                   \override #'(baseline-skip . 2.2)
                   \center-column { \bold #words \tiny #count } #})
          (box (grob-interpret-markup grob text)))
     (ly:stencil-translate-axis
      (ly:stencil-aligned-to (ly:stencil-aligned-to box X CENTER) Y CENTER)
      (interval-center (ly:stencil-extent rest X)) X)))
% Unlike a minimum length, padding does not count a line's clef and repeat sign as room.
recall = #(define-music-function (words count width) (string? string? number?) #{
    \once \override MultiMeasureRest.stencil = #(recall-box words count)
    \once \override MultiMeasureRest.font-encoding = #'latin1
    \once \override MultiMeasureRest.layer = 2
    \once \override MultiMeasureRest.bound-padding = #(- (/ width 2) 3.5)
    \once \omit MultiMeasureRestNumber
#})

#(define-markup-command (bend-arrow layout props amount) (string?)
   #:properties ((height 1.6))
   (interpret-markup layout props #{
     \markup \overlay {
       \path #0.13 #`((moveto 0 0) (curveto 1 0 1.4 0.5 1.4 ,height))
       \translate #`(1.4 . ,(+ height 0.5)) \fontsize #-2 \arrow-head #Y #UP ##t
       \translate #`(1.4 . ,(+ height 0.9)) \center-align \normal-text \teeny \sans #amount
     } #}))
% The arrow rises from the fret to just above the staff.
#(define ((bent-fret amount) grob)
   (let* ((fret (tab-note-head::print grob))
          (top (ly:staff-symbol-staff-radius grob))
          (lines (- top (/ (ly:grob-staff-position grob) 2)))
          (height (+ 1 (* lines (ly:staff-symbol-staff-space grob))))
          (arrow #{ \markup \normalsize \override #`(height . ,height) \bend-arrow #amount #}))
     (ly:make-stencil
      (ly:stencil-expr
       (ly:stencil-add fret (ly:stencil-translate-axis
                             (grob-interpret-markup grob arrow)
                             (+ 0.1 (cdr (ly:stencil-extent fret X))) X)))
      (ly:stencil-extent fret X)
      (cons (car (ly:stencil-extent fret Y)) (+ height 2)))))
vibrato = \markup \concat { #@(make-list 3 #{ \markup \musicglyph "scripts.trill_element" #}) }

rhythmSlashes = { \improvisationOn \undo \omit Stem \undo \omit Dots \override Stem.neutral-direction = #UP }
beatSlashes = { \improvisationOn \omit Stem \omit Flag \override NoteHead.duration-log = 2 }
noSlashes = { \improvisationOff \revert Stem.neutral-direction }
#(define (tab-slash grob)
   (let ((log (min 2 (max 0 (ly:grob-property grob 'duration-log)))))
     (grob-interpret-markup grob
       #{ \markup \normalsize \musicglyph #(format #f "noteheads.s~aslash" log) #})))
tabSlashes = {
    \temporary \override TabNoteHead.stencil = #tab-slash
    \temporary \override TabNoteHead.Y-offset = 0
    \temporary \override TabNoteHead.whiteout = ##f
    \temporary \override Stem.details.from-slash = ##t
}
noTabSlashes = {
    \revert TabNoteHead.stencil \revert TabNoteHead.Y-offset \revert TabNoteHead.whiteout
    \revert Stem.details.from-slash
}
% Stems run from `start` to that `side` by `length`, in spaces of the tablature.
#(define ((tab-stem start end) grob)
   (let* ((space (ly:staff-symbol-staff-space grob))
          (from (if (assoc-get 'from-slash (ly:grob-property grob 'details)) 0 start))
          (log (ly:grob-property grob 'duration-log))
          (line (lambda (x) (make-line-stencil 0.12 x (* from space) x (* end space)))))
     (cond ((or (< log 1) (not (ly:grob-array? (ly:grob-object grob 'note-heads #f)))) #f)
           ((= log 1) (ly:stencil-add (line -0.2) (line 0.2)))
           (else (line 0)))))
tabRhythm = #(define-music-function (side start length) (number? number? number?) #{
    \tabFullNotation
    \slurUp \tieUp
    \override Stem.stencil = #(tab-stem start (+ start (* side length)))
    \override Stem.direction = #side
    \override TupletBracket.direction = #side
    \override Stem.stem-begin-position = #(* 2 start)
    \override Stem.length = #(* 2 length)
    \override Beam.positions = #(let ((end (+ start (* side length)))) (cons end end))
    \override Beam.beam-thickness = 0.35
    \override Beam.length-fraction = 0.75
    \override Flag.font-size = -2
#})
signaturesOnce = {
    \override Staff.Clef.break-visibility = #all-invisible
    \once \override Staff.Clef.break-visibility = #begin-of-line-visible
    \override Staff.KeySignature.break-visibility = #all-invisible
    \override Score.SystemStartBar.collapse-height = 1
}
cuePitches = { \voiceOne \improvisationOff }
cueRhythm = { \voiceOne \improvisationOn \set squashedPosition = 3 }

\layout {
    \numericTimeSignature
    \context {
        \Score
        autoBeaming = ##f
        skipBars = ##t
        % Else a later ending would lose its own time signature, and shift every bar line after it.
        alternativeRestores = #'(lastChord)
        majorSevenSymbol = \markup "maj7"
        countPercentRepeats = ##t
        repeatCountVisibility = #(every-nth-repeat-count-visible 4)
        pedalSustainStyle = #'mixed
        \override SpacingSpanner.base-shortest-duration = #(ly:make-moment 1/8)
        \override SpacingSpanner.shortest-duration-space = 1.8
        \override MultiMeasureRest.expand-limit = 1
        \override MetronomeMark.padding = 1.5
        \override MetronomeMark.outside-staff-horizontal-padding = 1
        \override RehearsalMark.outside-staff-horizontal-padding = 1
        \override BarNumber.padding = 1
        \override BarNumber.font-shape = #'italic
        \override RehearsalMark.self-alignment-X = #LEFT
        \override RehearsalMark.break-align-symbols = #'(left-edge staff-bar)
        \override RehearsalMark.font-size = 1.5
        \override VoltaBracketSpanner.outside-staff-priority = 1200
        \override TupletBracket.bracket-visibility = #'if-no-beam
        \override TextSpanner.font-size = -2
        \override TextSpanner.font-shape = #'upright
        \override TextSpanner.dash-period = 1.2
        \override TextSpanner.dash-fraction = 0.4
        \override TextSpanner.bound-details.left-broken.text = ##f
        \override TextSpanner.bound-details.right.padding = -1
        \override TextSpanner.bound-details.right.text = \markup \draw-line #'(0 . 0.8)
        \override TextSpanner.bound-details.right-broken.text = ##f
        \override MeasureSpanner.font-series = #'bold
        \override MeasureSpanner.font-size = -1
        \override MeasureSpanner.outside-staff-priority = 800
        \override Glissando.minimum-length = 3
        \override Glissando.springs-and-rods = #ly:spanner::set-spacing-rods
        \override Glissando.breakable = ##t
        \override Parentheses.font-size = -3
    }
    \context {
        \Staff
        ottavationMarkups = #ottavation-simple-ordinals
    }
    \context {
        \Voice
        \consists Pitch_squash_engraver
    }
    \context {
        \CueVoice
        \consists Pitch_squash_engraver
    }
    \context {
        \ChordNames
        \override ChordName.font-size = 0.5
        \override VerticalAxisGroup.nonstaff-relatedstaff-spacing.padding = 0.7
    }
    \context {
        \Lyrics
        \override LyricText.font-size = 0.5
        \override LyricSpace.minimum-distance = 0.9
        \override LyricHyphen.minimum-distance = 0.9
    }
    \context {
        \DrumVoice
        \override DynamicLineSpanner.staff-padding = 3.5
    }
    \context {
        \TabStaff
        \override StaffSymbol.staff-space = 1.35
        \override TabNoteHead.font-size = -1.5
        % Frets keep their distance, also on neighbouring strings.
        \override TabNoteHead.extra-spacing-width = #'(-0.35 . 0.35)
        \override TabNoteHead.extra-spacing-height = #'(-1.5 . 1.5)
        \revert TextScript.stencil
        \override Clef.font-size = -1
    }
}
