<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="two_site" name="Two-site phosphorylation">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">One kinase and one phosphatase act on two sites in turn. Other values make it bistable.</p>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="E" name="Kinase" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="S0" name="Unphosphorylated substrate" compartment="cell" initialConcentration="3"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A" name="Kinase-S0 complex" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="S1" name="Singly phosphorylated substrate" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" name="Kinase-S1 complex" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="S2" name="Doubly phosphorylated substrate" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="F" name="Phosphatase" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="C" name="Phosphatase-S2 complex" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="D" name="Phosphatase-S1 complex" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k1" value="1.2" constant="true"/>
      <parameter id="k2" value="1" constant="true"/>
      <parameter id="k3" value="1" constant="true"/>
      <parameter id="k4" value="0.6" constant="true"/>
      <parameter id="k5" value="0.8" constant="true"/>
      <parameter id="k6" value="2" constant="true"/>
      <parameter id="k7" value="1.3" constant="true"/>
      <parameter id="k8" value="0.9" constant="true"/>
      <parameter id="k9" value="0.6" constant="true"/>
      <parameter id="k10" value="1.1" constant="true"/>
      <parameter id="k11" value="0.7" constant="true"/>
      <parameter id="k12" value="1.5" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="R1" name="Kinase binds S0" reversible="true">
        <listOfReactants>
          <speciesReference species="E" stoichiometry="1" constant="true"/>
          <speciesReference species="S0" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>k1</ci><ci>E</ci><ci>S0</ci></apply>
              <apply><times/><ci>cell</ci><ci>k2</ci><ci>A</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R2" name="First phosphorylation" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="E" stoichiometry="1" constant="true"/>
          <speciesReference species="S1" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k3</ci><ci>A</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R3" name="Kinase binds S1" reversible="true">
        <listOfReactants>
          <speciesReference species="E" stoichiometry="1" constant="true"/>
          <speciesReference species="S1" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>k4</ci><ci>E</ci><ci>S1</ci></apply>
              <apply><times/><ci>cell</ci><ci>k5</ci><ci>B</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R4" name="Second phosphorylation" reversible="false">
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="E" stoichiometry="1" constant="true"/>
          <speciesReference species="S2" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k6</ci><ci>B</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R5" name="Phosphatase binds S2" reversible="true">
        <listOfReactants>
          <speciesReference species="F" stoichiometry="1" constant="true"/>
          <speciesReference species="S2" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>k7</ci><ci>F</ci><ci>S2</ci></apply>
              <apply><times/><ci>cell</ci><ci>k8</ci><ci>C</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R6" name="First dephosphorylation" reversible="false">
        <listOfReactants>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="F" stoichiometry="1" constant="true"/>
          <speciesReference species="S1" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k9</ci><ci>C</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R7" name="Phosphatase binds S1" reversible="true">
        <listOfReactants>
          <speciesReference species="F" stoichiometry="1" constant="true"/>
          <speciesReference species="S1" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>k10</ci><ci>F</ci><ci>S1</ci></apply>
              <apply><times/><ci>cell</ci><ci>k11</ci><ci>D</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R8" name="Second dephosphorylation" reversible="false">
        <listOfReactants>
          <speciesReference species="D" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="F" stoichiometry="1" constant="true"/>
          <speciesReference species="S0" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k12</ci><ci>D</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
